// All that one iteration of simpleFoam passes to the next, as one list of numbers on each rank.

#ifndef iterate_H
#define iterate_H

#include "liveClosure.H"

#include <vector>

namespace Foam
{

// The cells' U comes first, then their k. Boundary values and the flux are included, so a weighted
// mean of iterates keeps their continuity and their fixed values. So are the live closure's outputs,
// which lag behind the solution, and its stress's force. Without it, those are empty.
class iterate
{
    struct part
    {
        UList<scalar> values;
        bool positive;
    };

    const fvMesh& mesh_;
    const liveClosure& closure_;
    const vectorField& force_;

    // Anew for each use, since an assignment may give a field new storage.
    std::vector<part> parts() const;

public:

    iterate(const fvMesh& mesh, const liveClosure& closure, const vectorField& force)
    :
        mesh_(mesh), closure_(closure), force_(force)
    {}

    label endOfU() const { return 3*mesh_.nCells(); }
    label endOfK() const { return 4*mesh_.nCells(); }

    scalarField get() const;

    // No k, omega or nut changes by more than the factor `limit`.
    void set(const scalarField& values, scalar limit = GREAT) const;

    // Take back a change like that from `before` to `after`: for k, omega and nut, its factor.
    void undo(const scalarField& before, const scalarField& after) const;

    // The RMS of U and the maximum of k.
    FixedList<scalar, 2> scales() const;
};

}

#endif
