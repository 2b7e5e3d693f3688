// What a line's solvers keep of the last iteration, beside the fields that they solve for.

#ifndef eddyband_restartFields_H
#define eddyband_restartFields_H

#include "volFields.H"

namespace Foam
{

#ifdef FOUNDATION

inline wordList densityNames() { return {"rho", "rhoFluidThermo:rho", "rhoThermo:rho", "psi"}; }

// foamRun stores what it will relax towards after the function objects have run.
inline bool hasStoredPrevIter(const fvMesh&, const word&) { return false; }

#else

inline wordList densityNames() { return {"rho", "rhok", "thermo:rho", "thermo:psi"}; }

// These solvers have already stored what they will relax towards.
inline bool hasStoredPrevIter(const fvMesh& mesh, const word& name) { return mesh.relaxField(name); }

#endif

}

#endif
