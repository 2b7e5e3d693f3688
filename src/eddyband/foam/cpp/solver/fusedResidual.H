// steadyFlow::residuals() for a 2D case, fused into a few loops that allocate no fields.
//
// Boundary conditions and wall functions are OpenFOAM's own. The interior is written out for the
// schemes of planarSchemes.H. They are only guessed from their names: the caller must compare the
// result with steadyFlow::residuals(), and use this class only where they agree.

#ifndef fusedResidual_H
#define fusedResidual_H

#include "solverSST.H"
#include "planarSchemes.H"

#include "vector2D.H"

#include <array>
#include <map>
#include <vector>

namespace Foam
{

class fusedResidual
{
    enum unknown { u, v, p, k, omega, unknowns };
    enum class side { inner, cyclic, fixedFlux, freeFlux, mirror };

    typedef std::array<scalar, unknowns> values;
    typedef std::array<vector2D, unknowns> gradients;

    typedef std::array<scalar, 12> closureInputs;

    // A node is a cell, or a ghost that holds the values beyond one boundary face.
    struct face
    {
        label near, far;  // a cell, and a node
        label source;     // the cell that a ghost takes after: its own, or its cyclic partner
        side kind;
        bool wall;
        scalar weight, area, delta;
        vector2D S, skew, fromNear, fromFar;  // skew is the non-orthogonal correction vector
    };

    struct closure
    {
        scalar nut, F1, crossDiffusion, kDiffusivity, omegaDiffusivity;
        vector2D HbyA, stress[2];
    };

    struct balance
    {
        values flux;
        scalar diagonal, offDiagonal;  // of the bounded momentum matrix, from its neighbours
    };

    // What the smooth form of a face's convection keeps, for k and for omega.
    struct linearisation
    {
        bool forward, steep[2];
        scalar offset[2];
    };

    const fvMesh& mesh_;
    solverSST& model_;
    const volVectorField& U_;
    const volScalarField &p_, &k_, &omega_, &nut_, &rAU_, &y_;
    const scalar nu_;

    direction axes_[2];
    std::array<planarSchemes, unknowns> schemes_;
    bool anyLimited_ = false, smooth_ = false;
    std::vector<face> faces_;
    std::vector<values> values_, highest_, lowest_, limiters_;
    std::vector<gradients> plain_, limited_;
    std::vector<closure> closures_;
    std::vector<balance> balances_;
    std::vector<scalar> flux_;
    std::vector<linearisation> linearisations_;
    std::vector<closureInputs> seen_;  // by each cell's closure, when that was last evaluated

    vector2D inPlane(const vector& a) const { return vector2D(a[axes_[0]], a[axes_[1]]); }

    vector inSpace(const vector2D& a) const
    {
        vector result(Zero);
        result[axes_[0]] = a.x();
        result[axes_[1]] = a.y();
        return result;
    }

    const vector2D& gradient(label node, int n, bool limited) const
    {
        return (limited ? limited_ : plain_)[node][n];
    }

    const vector2D& gradient(label node, int n) const
    {
        return gradient(node, n, schemes_[n].limited);
    }

    // Calls action(patch, index in the patch, face) for each boundary face.
    template<class Action>
    void forBoundary(Action action) const
    {
        const face* f = faces_.data() + mesh_.nInternalFaces();
        for (const fvPatch& patch : mesh_.boundary())
        {
            forAll(patch, i) action(patch.index(), i, *f++);
        }
    }

    tensor velocityGradient(label cell) const;
    void gather();
    void differentiate();
    void limit();
    bool hasChanged(label cell);
    void close(bool probing);
    scalar limiter(const face& f, scalar phi, int first, int last) const;
    scalar convect(const face& f, scalar phi, int first, int last, values& carried) const;
    void convectScalar(const face& f, scalar phi, int n, values& carried);
    void slopes(const face& f, int first, int last, values& slope) const;
    void transport();
    void weighFlux(scalarField& rAU) const;

public:

    fusedResidual(const fvMesh& mesh, solverSST& model);

    // Fills the same results as steadyFlow::residuals(), whose boundaries must be up to date.
    // Of `phi`, it sets the boundary values alone. `smooth` is for finite differences about the
    // last evaluation without it: the value is the same there, but no limiter switches.
    // If results["probing"] is set, nothing but U, p, k and omega has changed since the last one.
    void evaluate(std::map<std::string, scalarField>& results, surfaceScalarField& phi, bool smooth);

    bool hasLimiters() const;
};

}

#endif
