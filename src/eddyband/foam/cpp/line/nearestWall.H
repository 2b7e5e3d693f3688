// Each line's wave, which carries a vector from the faces of some walls to their nearest cells.

#ifndef eddyband_nearestWall_H
#define eddyband_nearestWall_H

#include "volFields.H"

#ifdef FOUNDATION
    #include "fvPatchDistWave.H"
#else
    #include "patchDataWave.H"
    #include "wallPointData.H"
#endif

namespace Foam
{

struct nearestWall
{
    scalarField distance;
    vectorField value;

    // `values` has a field for each patch.
    nearestWall(const fvMesh& mesh, const labelHashSet& walls, PtrList<vectorField>& values)
    {
#ifdef FOUNDATION
        constexpr scalar leastShare = 0.1;  // of a face, as in the wall distance's own wave
        constexpr label corrections = 2;
        auto y = volScalarField::New("nearestDistance", mesh, dimensionedScalar(dimLength, great));
        auto data = volVectorField::New("nearestValue", mesh, dimensionedVector(dimless, Zero));
        for (const label wall : walls.toc()) data.ref().boundaryFieldRef()[wall] == values[wall];
        fvPatchDistWave::calculateAndCorrect
        (
            mesh, walls, leastShare, corrections, y.ref(), data.ref()
        );
        distance = y().primitiveField();
        value = data().primitiveField();
#else
        const patchDataWave<wallPointData<vector>> wave(mesh, walls, values, true);
        distance = wave.distance();
        value = wave.cellData();
#endif
    }
};

}

#endif
