// k-omega SST with two fixed corrections, for incompressible flow.
//
//     b = -(nut/k) S + bDelta
//     P = min(-2 k b : grad(U), c1 betaStar k omega)
//
// k gains the source P + R, and omega gamma (P + R)/nut. R is the field kDeficit, times
// tanh(betaStar k omega/fade) where the field `fade` is positive. The three fields are read from
// the start time, and are zero if absent. All else is the stock model, kOmegaSSTCoeffs included.
//
// The RAS entry `rampIterations` brings the corrections in gradually. For the RAS entry
// `steering`, see steering.H.

#ifndef eddybandSST_H
#define eddybandSST_H

#include "fvCFD.H"
#include "fvOptions.H"
#include "turbulentTransportModel.H"
#include "kOmegaSST.H"

#include <memory>

namespace Foam
{

class steering;

class eddybandSST : public RASModels::kOmegaSST<incompressible::turbulenceModel>
{
    typedef RASModels::kOmegaSST<incompressible::turbulenceModel> Stock;

    // Keeps a division by nut finite where k has vanished.
    static constexpr scalar tinyNut = 1e-30;

    const label rampIterations_;

    std::shared_ptr<steering> steering_;  // which, unlike a unique_ptr, needs no complete type

    scalar ramp() const;

    // For x >= 0, to an absolute error of round-off, in a third of the library's time.
    static scalar fastTanh(scalar x) { return x > 19 ? 1 : 1 - 2/(Foam::exp(2*x) + 1); }

    static scalar mix(scalar F1, const dimensionedScalar& inner, const dimensionedScalar& outer)
    {
        return outer.value() + F1*(inner.value() - outer.value());
    }

    // P + R less the stock model's P, whose unlimited value is G.
    scalar extraProduction(label cell, scalar G, const tensor& gradU, scalar share = 1) const
    {
        const scalar dissipation = betaStar_.value()*k_[cell]*omega_[cell];
        const scalar limit = c1_.value()*dissipation;
        const scalar P = G - 2*share*k_[cell]*(bDelta[cell] && gradU);
        const scalar left = fade[cell] > 0 ? fastTanh(dissipation/fade[cell]) : 1;
        return min(P, limit) - min(G, limit) + share*left*kDeficit[cell];
    }

    tmp<volScalarField::Internal> extraProduction() const;

protected:

    tmp<fvScalarMatrix> kSource() const override;

    // The stock omega equation's only hook that is given gamma.
    tmp<fvScalarMatrix> Qsas
    (
        const volScalarField::Internal& S2,
        const volScalarField::Internal& gamma,
        const volScalarField::Internal& beta
    ) const override;

public:

    TypeName("eddybandSST");

    volScalarField kDeficit;
    volScalarField fade;
    volSymmTensorField bDelta;

    eddybandSST
    (
        const geometricOneField& alpha,
        const geometricOneField& rho,
        const volVectorField& U,
        const surfaceScalarField& alphaRhoPhi,
        const surfaceScalarField& phi,
        const transportModel& transport,
        const word& propertiesName = turbulenceModel::propertiesName
    );

    // simpleFoam calls the first before its iterations, and the second at the end of each.
    void validate() override;
    void correct() override;

    // div(2 k bDelta)
    tmp<volVectorField> stressCorrection() const;

    using Stock::divDevRhoReff;
    tmp<fvVectorMatrix> divDevRhoReff(volVectorField& U) const override;

    // The steady equations, in sstResiduals.C.

    // Apply the wall functions. Returns the production G of the wall cells, and -1 elsewhere.
    // `wallMismatch` gets log(omega/omegaWall) of the wall cells, and NaN elsewhere.
    tmp<volScalarField::Internal> updateWalls(scalarField& wallMismatch);

    // The same, then make nut agree with U, k and omega. Returns the unlimited G of all cells.
    tmp<volScalarField::Internal> settle(const volTensorField& gradU, scalarField& wallMismatch);

    // Convection - diffusion - sources, per unit volume. Call settle() first.
    void residuals
    (
        const volScalarField::Internal& G,
        const volTensorField& gradU,
        scalarField& ofK,
        scalarField& ofOmega
    ) const;

    void subtractSources
    (
        label cell, scalar G, const tensor& gradU, scalar nut, scalar F1, scalar crossDiffusion,
        scalar divU, scalar& ofK, scalar& ofOmega
    ) const;

    // The model's blending at one point, for fusedResidual. `alignment` is grad(k) & grad(omega).
    void blendAt
    (
        scalar k, scalar omega, scalar S2, scalar alignment, scalar y, scalar nu,
        scalar& nut, scalar& F1, scalar& crossDiffusion
    ) const;

    scalar alphaKAt(scalar F1) const { return mix(F1, alphaK1_, alphaK2_); }
    scalar alphaOmegaAt(scalar F1) const { return mix(F1, alphaOmega1_, alphaOmega2_); }
};


inline void eddybandSST::subtractSources
(
    label cell, scalar G, const tensor& gradU, scalar nut, scalar F1, scalar crossDiffusion,
    scalar divU, scalar& ofK, scalar& ofOmega
) const
{
    const scalar k = k_[cell], omega = omega_[cell], betaStar = betaStar_.value();
    const scalar P = min(G, c1_.value()*betaStar*k*omega) + extraProduction(cell, G, gradU);
    const scalar dilatation = (2.0/3.0)*divU;

    ofK -= P - dilatation*k - betaStar*(k*omega - kInf_.value()*omegaInf_.value());
    ofOmega -=
        mix(F1, gamma1_, gamma2_)*(P/(nut + tinyNut) - dilatation*omega)
      - mix(F1, beta1_, beta2_)*(sqr(omega) - sqr(omegaInf_.value()))
      + (1 - F1)*crossDiffusion;
}


// Menter, Kuntz and Langtry (2003), with OpenFOAM's bounds on the arguments.
inline void eddybandSST::blendAt
(
    scalar k, scalar omega, scalar S2, scalar alignment, scalar y, scalar nu,
    scalar& nut, scalar& F1, scalar& crossDiffusion
) const
{
    const scalar turbulent = Foam::sqrt(k)/(betaStar_.value()*omega*y);
    const scalar viscous = 500*nu/(sqr(y)*omega);
    crossDiffusion = 2*alphaOmega2_.value()*alignment/omega;
    const scalar edge = 4*alphaOmega2_.value()*k/(max(crossDiffusion, 1e-10)*sqr(y));
    F1 = fastTanh(pow4(min(min(max(turbulent, viscous), edge), 10.0)));

    scalar rate = b1_.value()*Foam::sqrt(S2)/a1_.value();
    if (rate > omega)  // elsewhere F2, which is at most 1, cannot matter
    {
        rate *= fastTanh(sqr(min(max(2*turbulent, viscous), 100.0)));
    }
    nut = k/max(omega, rate);
}

}

#endif
