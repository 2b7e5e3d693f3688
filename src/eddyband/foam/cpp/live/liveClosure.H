// The formulas of formulas.H on a mesh: their coefficients, the walls, and the outputs in each cell.
//
//     eddybandLiveCoeffs
//     {
//         formulas    1;          // the version of formulas.H that the coefficients are for
//         gain        1;          // on all that follows. With 0, the model is SST.
//         interval    5;          // iterations from one update of the outputs to the next
//         relaxation  0.6;        // of each update
//         friction    0;
//         constants   (-0.42 0.24 0.17 0.3);
//         kernels     ((12 centres, 12 radii, 4 weights) ...);
//     }

#ifndef liveClosure_H
#define liveClosure_H

#include "volFields.H"

#include <memory>

namespace eddyband
{

struct Coefficients;

}

namespace Foam
{

class liveClosure
{
    const volVectorField& U_;
    const volScalarField &k_, &omega_, &nut_;

    // The wall distance. A mesh may make it anew in any iteration, as one with a non-conformal couple
    // does, so findWalls and each update of all cells look it up.
    const volScalarField* y_ = nullptr;

    // Null while the closure is off. Only liveClosure.C needs to see the formulas.
    std::shared_ptr<eddyband::Coefficients> coefficients_;
    scalar relaxation_ = 0.6;
    bool evaluated_ = false;

    scalarField roughnessOf(label patch) const;

public:

    // Of the nearest wall. Solvers in a rotating frame give their model the absolute velocity too.
    vectorField wallVelocity;
    scalarField roughness;
    boolList besideWall;

    // The outputs. The first and the third are factors, not their logarithms.
    scalarField destruction, source, viscosity, quadratic;

    // Four numbers for each cell, added to its outputs. Sensitivities are taken with respect to them.
    scalarField offsets;

    // An update costs a third of an iteration, and the solution changes little in one.
    label interval = 5;

    // On all the outputs. Our solver raises it from 0, to bring the closure in gradually.
    scalar strength = 1;

    liveClosure
    (
        const volVectorField& U,
        const volScalarField& k,
        const volScalarField& omega,
        const volScalarField& nut
    );

    bool active() const { return bool(coefficients_); }

    void read(const dictionary& entries);

    // The friction, the constants, and the row of each kernel. An empty list turns the closure off.
    void set(const UList<scalar>& numbers, scalar gain = 1);

    // Forget the outputs, as after a change of the mesh's cells.
    void restart();

    // Carry each wall's velocity and roughness to the cells that are nearest to it.
    void findWalls();

    // A row for each cell: the wall's velocity, distance and roughness, and whether it is beside it.
    scalarList nearestWalls() const;

    // Move one cell's outputs by a fraction of the way to those of its present state.
    void update
    (
        label cell, const tensor& gradU, const vector& gradK, const vector& gradOmega, scalar nu,
        scalar fraction = 1
    );

    bool isDue() const;

    // The same for all cells, and for their `stresses`, given SST's own `nut`. The first time, and
    // unless `relaxed`, they go the whole way.
    void update
    (
        const volTensorField& gradU, const scalarField& nu, bool relaxed, const scalarField& nut,
        symmTensorField& stresses
    );

    // What the quadratic term adds to a cell's Reynolds stress.
    symmTensor stress(label cell, const tensor& gradU, scalar nut) const;
};

}

#endif
