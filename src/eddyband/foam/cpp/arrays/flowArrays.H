// What Python is told of a mesh and of its boundaries, whichever solver has the flow.

#ifndef flowArrays_H
#define flowArrays_H

#include "flat.H"

#include "surfaceFields.H"
#include "volFields.H"

#include <map>
#include <string>

namespace Foam
{

using namedArrays = std::map<std::string, scalarField>;

// An inlet, an outlet or a far field.
bool isOpening(const fvPatch& patch);

void keepGeometry(const volVectorField& U, const surfaceScalarField& phi, namedArrays& arrays);

// The stresses on the walls, in the units of p. `viscosity` is the effective one, in those units.
void keepWallLoads
(
    const volVectorField& U,
    const volTensorField& gradU,
    const volScalarField& p,
    const volScalarField& viscosity,
    namedArrays& arrays
);

// The flow and the total pressure on the openings. Without `rho`, both are kinematic.
void keepOpenings
(
    const volVectorField& U, const volScalarField& p, const volScalarField* rho, namedArrays& arrays
);

}

#endif
