#include "flowArrays.H"

#include "line.H"

namespace Foam
{

// OpenFOAM's `forces` takes the stress from the gradient on the wall, in the same way.
void keepWallLoads
(
    const volVectorField& U,
    const volTensorField& gradU,
    const volScalarField& p,
    const volScalarField& viscosity,
    namedArrays& arrays
)
{
    DynamicList<vector> shear, traction;
    DynamicList<scalar> pressure;
    for (const fvPatchVectorField& wall : U.boundaryField())
    {
        if (!isWall(wall.patch())) continue;
        const label n = wall.patch().index();
        const vectorField normals(wall.patch().nf());
        const scalarField& mu = viscosity.boundaryField()[n];
        const vectorField stress(-mu*wall.snGrad());
        shear.append(vectorField(stress - normals*(normals & stress)));
        traction.append(vectorField(-mu*(normals & dev(twoSymm(gradU.boundaryField()[n])))));
        pressure.append(p.boundaryField()[n]);
    }
    arrays["wallShear"] = flat(shear);
    arrays["wallTraction"] = flat(traction);
    arrays["wallPressure"] = flat(pressure);
}


void keepOpenings
(
    const volVectorField& U, const volScalarField& p, const volScalarField* rho, namedArrays& arrays
)
{
    DynamicList<scalar> flux, totalPressure;
    for (const fvPatchVectorField& opening : U.boundaryField())
    {
        if (!isOpening(opening.patch())) continue;
        const label n = opening.patch().index();
        scalarField density(opening.size(), 1);
        if (rho) density = rho->boundaryField()[n];
        flux.append(scalarField(density*(opening & opening.patch().Sf())));
        totalPressure.append(scalarField(p.boundaryField()[n] + 0.5*density*magSqr(opening)));
    }
    arrays["openingFlux"] = flat(flux);
    arrays["openingTotalPressure"] = flat(totalPressure);
}

}
