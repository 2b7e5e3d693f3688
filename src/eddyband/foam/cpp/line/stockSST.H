// A line's k-omega SST, with the hooks that liveSST.H overrides. Their names are openfoam.com's.

#ifndef eddyband_stockSST_H
#define eddyband_stockSST_H

#include "volFields.H"

#ifdef FOUNDATION
    #include "fvConstraints.H"
#else
    #include "fvOptions.H"
#endif

namespace Foam
{

template<class SST, class Basic>
class stockSST : public SST
{
public:

    template<class... Arguments>
    explicit stockSST(const Arguments&... arguments) : SST(arguments...) {}

#ifdef FOUNDATION

    virtual tmp<fvVectorMatrix> divDevRhoReff(volVectorField& U) const { return SST::divDevTau(U); }

    virtual tmp<fvVectorMatrix> divDevRhoReff(const volScalarField& rho, volVectorField& U) const
    {
        return SST::divDevTau(rho, U);
    }

    tmp<fvVectorMatrix> divDevTau(volVectorField& U) const override { return divDevRhoReff(U); }

    tmp<fvVectorMatrix> divDevTau(const volScalarField& rho, volVectorField& U) const override
    {
        return divDevRhoReff(rho, U);
    }

    #if FOUNDATION < 13
    virtual tmp<volSymmTensorField> R() const { return SST::sigma(); }

    tmp<volSymmTensorField> sigma() const override { return R(); }
    #endif

protected:

    using SST::correctNut;

    void correctNut(const volScalarField& S2, const volScalarField& F2) override
    {
        F2_ = &F2;
        correctNut(S2);
    }

    virtual void correctNut(const volScalarField& S2) { SST::correctNut(S2, *F2_); }

    // Within correctNut: the blending function of nut's limiter.
    const volScalarField& limiterBlending() const { return *F2_; }

    // What the stock model does with a new nut. Here the heat's own model works alphat out.
    void finishNut() { fvConstraints::New(this->mesh_).constrain(this->nut_); }

private:

    const volScalarField* F2_ = nullptr;

#else

protected:

    tmp<volScalarField> limiterBlending() const { return this->F23(); }

    void finishNut()
    {
        fv::options::New(this->mesh_).correct(this->nut_);
        Basic::correctNut();  // last, so that alphat follows the corrected nut
    }

#endif
};

}

#endif
