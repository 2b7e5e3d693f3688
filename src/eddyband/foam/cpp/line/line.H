// What the two lines of OpenFOAM spell differently, of dictionaries, meshes and fields.
//
// No C++ outside this folder asks which line it is built for. Make/options.foundation defines
// FOUNDATION as the version of openfoam.org's. foam/line.py has the differences of their cases.

#ifndef eddyband_line_H
#define eddyband_line_H

#include "surfaceFields.H"
#include "volFields.H"
#include "wallFvPatch.H"

#ifdef FOUNDATION
    #include "IStringStream.H"
    #include "nonConformalCyclicFvPatch.H"
    #include "OStringStream.H"
#else
    #include "cyclicFvPatch.H"
    #include "StringStream.H"
#endif

namespace Foam
{

#ifdef FOUNDATION

template<class Type>
Type required(const dictionary& entries, const word& key) { return entries.lookup<Type>(key); }

template<class Type>
Type* findObject(const objectRegistry& registry, const word& name)
{
    return registry.foundObject<Type>(name) ? &registry.lookupObjectRef<Type>(name) : nullptr;
}

inline word nameOf(const Time& time) { return time.name(); }

inline bool hasNewCells(const fvMesh& mesh) { return mesh.topoChanged(); }

inline const fvPatch& partnerOf(const cyclicFvPatch& patch) { return patch.nbrPatch(); }

// The two sides of a non-conformal couple lie a little apart even where nothing repeats.
inline bool mayRepeat(const cyclicFvPatch& patch)
{
    return !isA<nonConformalCyclicFvPatch>(patch) || patch.transform().transformsPosition();
}

// A non-conformal couple takes over the area of the faces that it joins, and leaves them a trace.
inline scalarField uncoupledShare(const fvPatch& patch)
{
    if (patch.boundaryMesh().mesh().conformal()) return scalarField(patch.size(), 1);
    return scalarField(patch.magSf()/patch.patch().magFaceAreas());
}

// Every rank must ask this of the same patches.
inline bool isCoupledAway(const fvPatch& patch)
{
    if (patch.boundaryMesh().mesh().conformal()) return false;
    return gSum(patch.magSf()) < 0.02*gSum(patch.patch().magFaceAreas());
}

#else

template<class Type>
Type required(const dictionary& entries, const word& key) { return entries.get<Type>(key); }

template<class Type>
Type* findObject(const objectRegistry& registry, const word& name)
{
    return registry.getObjectPtr<Type>(name);
}

inline word nameOf(const Time& time) { return time.timeName(); }

inline bool hasNewCells(const fvMesh& mesh) { return mesh.topoChanging(); }

inline const fvPatch& partnerOf(const cyclicFvPatch& patch) { return patch.neighbFvPatch(); }

inline bool mayRepeat(const cyclicFvPatch&) { return true; }

inline scalarField uncoupledShare(const fvPatch& patch) { return scalarField(patch.size(), 1); }

inline bool isCoupledAway(const fvPatch&) { return false; }

#endif

inline bool isWall(const fvPatch& patch)
{
    return isA<wallFvPatch>(patch) && !isCoupledAway(patch);
}

}

#endif
