// k-omega SST with the live closure, which it evaluates from the running solution.
//
// formulas.H has the equations, and liveClosure.H the entries of `eddybandLiveCoeffs`. Without that
// sub-dictionary of RAS, the model is the one that it derives from, as kOmegaSSTCoeffs sets it.
// Model is kOmegaSST<Basic> or a class derived from it, and Basic a turbulence model's base class.

#ifndef liveSST_H
#define liveSST_H

#include "line.H"
#include "liveClosure.H"
#include "stockSST.H"

#include "extrapolatedCalculatedFvPatchFields.H"
#include "fvc.H"
#include "fvm.H"
#include "linear.H"

namespace Foam
{

template<class Model, class Basic>
class liveSST : public stockSST<Model, Basic>
{
    typedef stockSST<Model, Basic> SST;

    bool hasIterated_ = false;

    // Add a source of rate(cell) times the field. Its negative part is implicit, to keep that positive.
    template<class Rate>
    tmp<fvScalarMatrix> withGrowth(const tmp<fvScalarMatrix>& sources, const Rate& rate) const
    {
        tmp<fvScalarMatrix> result(sources.ptr());
        scalarField &diagonal = result.ref().diag(), &source = result.ref().source();
        const scalarField &field = result().psi(), &volumes = this->mesh_.V();
        forAll(field, i)
        {
            const scalar growth = this->alpha_[i]*this->rho_[i]*volumes[i]*rate(i);
            diagonal[i] += min(growth, scalar(0));
            source[i] -= max(growth, scalar(0))*field[i];
        }
        return result;
    }

protected:

    // Whether the outputs lag behind the solution, as SIMPLE needs and Newton's method must not have.
    bool relaxed_ = true;

    using SST::correctNut;

    void correctNut(const volScalarField& S2) override
    {
        if (!closure.active())
        {
            SST::correctNut(S2);
            return;
        }
        volScalarField& nut = this->nut_;
        nut = this->a1_*this->k_/max(this->a1_*this->omega_, this->b1_*this->limiterBlending()*sqrt(S2));
        if (!relaxed_ || closure.isDue())
        {
            closure.update(fvc::grad(this->U_)(), this->nu()(), relaxed_, nut, stress);
            force = divergence(this->alpha_*this->rho_*stressField())().primitiveField();
        }
        nut.primitiveFieldRef() *= closure.viscosity;
        nut.correctBoundaryConditions();
        this->finishNut();
    }

    tmp<fvScalarMatrix> kSource() const override
    {
        if (!closure.active()) return SST::kSource();
        const scalarField& omega = this->omega_;
        const auto rate = [&](label i) { return this->betaStar_.value()*closure.source[i]*omega[i]; };
        return withGrowth(SST::kSource(), rate);
    }

    // The stock omega equation's only hook that is given beta.
    tmp<fvScalarMatrix> Qsas
    (
        const volScalarField::Internal& S2,
        const volScalarField::Internal& gamma,
        const volScalarField::Internal& beta
    ) const override
    {
        if (!closure.active()) return SST::Qsas(S2, gamma, beta);
        const scalarField& omega = this->omega_;
        const auto rate = [&](label i) { return (1 - closure.destruction[i])*beta[i]*omega[i]; };
        return withGrowth(SST::Qsas(S2, gamma, beta), rate);
    }

    // The quadratic stress as a field, with its boundary values.
    tmp<volSymmTensorField> stressField() const
    {
        auto result = volSymmTensorField::New
        (
            "quadraticStress",
            this->mesh_,
            dimensionedSymmTensor(this->k_.dimensions(), Zero),
            extrapolatedCalculatedFvPatchSymmTensorField::typeName
        );
        volSymmTensorField& field = result.ref();
        field.primitiveFieldRef() = stress;
        field.correctBoundaryConditions();

        // A wall's shear is left to the viscosity or the wall function. Its normal stress stays:
        // a jump in it would drive a flow through a wall function's first cell.
        for (fvPatchSymmTensorField& patch : field.boundaryFieldRef())
        {
            if (isA<wallFvPatch>(patch.patch()))
            {
                const vectorField normals(patch.patch().nf());
                const symmTensorField& inner = patch;
                patch == symmTensorField((normals & inner & normals)*sqr(normals));
            }
        }
        return result;
    }

    bool hasStress() const { return closure.active() && stress.size() == this->mesh_.nCells(); }

    // By linear interpolation, since a case's fvSchemes need have no entry for it.
    tmp<volVectorField> divergence(const volSymmTensorField& field) const
    {
        return fvc::div(linear<symmTensor>(this->mesh_).dotInterpolate(this->mesh_.Sf(), field));
    }

    void readClosure()
    {
        const dictionary& RAS = this->subDict("RAS");
        if (!RAS.isDict("eddybandLiveCoeffs")) return;
        closure.read(RAS.subDict("eddybandLiveCoeffs"));
        closure.findWalls();
    }

public:

    liveClosure closure;

    // What the quadratic term adds to the Reynolds stress of each cell, and its divergence.
    symmTensorField stress;
    vectorField force;

    template<class... Arguments>
    explicit liveSST(const Arguments&... arguments)
    :
        SST(arguments...),
        closure(this->U_, this->k_, this->omega_, this->nut_)
    {
        readClosure();
    }

    bool read() override
    {
        if (!SST::read()) return false;
        readClosure();
        return true;
    }

    void correct() override
    {
        // The walls of a rotating zone are at rest until the solver's first iteration.
        if (closure.active() && (!hasIterated_ || this->mesh_.changing())) closure.findWalls();
        if (closure.active() && hasNewCells(this->mesh_))
        {
            closure.restart();
            this->correctNut();
        }
        hasIterated_ = true;
        SST::correct();
    }

    tmp<volSymmTensorField> R() const override
    {
        tmp<volSymmTensorField> result(SST::R());
        if (hasStress()) result.ref().primitiveFieldRef() += stress;
        return result;
    }

    tmp<fvVectorMatrix> divDevRhoReff(volVectorField& U) const override
    {
        tmp<fvVectorMatrix> result(SST::divDevRhoReff(U));
        if (!closure.active()) return result;
        vectorField& source = result.ref().source();
        const scalarField& volumes = this->mesh_.V();
        forAll(force, i) source[i] -= volumes[i]*force[i];
        return result;
    }

    // For interFoam and its like, which have a density that the model does not know of.
    tmp<fvVectorMatrix> divDevRhoReff(const volScalarField& rho, volVectorField& U) const override
    {
        if (!hasStress()) return SST::divDevRhoReff(rho, U);
        return SST::divDevRhoReff(rho, U) + divergence(this->alpha_*rho*stressField());
    }
};

}

#endif
