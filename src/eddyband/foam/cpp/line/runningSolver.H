// What the recorder asks of a running solver, and where each line keeps it.

#ifndef eddyband_runningSolver_H
#define eddyband_runningSolver_H

#include "line.H"

#include "basicThermo.H"
#include "fvMeshFunctionObject.H"
#include "uniformDimensionedFields.H"

#ifdef FOUNDATION
    #include "momentumTransportModel.H"
    #include "thermophysicalTransportModel.H"
#else
    #include "turbulenceModel.H"
#endif

namespace Foam
{

// Of one patch. The flux is into the fluid.
struct wallHeat
{
    scalarField flux, conductivity;
};


class runningSolver : public functionObjects::fvMeshFunctionObject
{
public:

    using fvMeshFunctionObject::fvMeshFunctionObject;

    const volScalarField* field(const word& name) const
    {
        return Foam::findObject<volScalarField>(mesh_, name);
    }

    const volScalarField* density() const
    {
        return field("p")->dimensions() == dimPressure ? field("rho") : nullptr;
    }

#ifdef FOUNDATION

    wordList fields() const override { return {}; }

    bool executeAtStart() const override { return false; }

    const momentumTransportModel& turbulence() const
    {
        return mesh_.lookupObject<momentumTransportModel>(momentumTransportModel::typeName);
    }

    #if FOUNDATION < 13
    tmp<volSymmTensorField> reynoldsStress() const { return turbulence().sigma(); }
    #else
    tmp<volSymmTensorField> reynoldsStress() const { return turbulence().R(); }
    #endif

    tmp<volScalarField> effectiveViscosity() const
    {
        return density() ? *density()*turbulence().nuEff() : turbulence().nuEff();
    }

    const basicThermo* thermo() const { return Foam::findObject<basicThermo>(mesh_, "physicalProperties"); }

    const volScalarField* compressibility() const { return field("psi"); }

    const uniformDimensionedVectorField* gravity() const
    {
        return Foam::findObject<uniformDimensionedVectorField>(mesh_, "g");
    }

    wallHeat heatOn(label patch) const
    {
        const word& name = thermophysicalTransportModel::typeName;
        const auto& transport = mesh_.lookupObject<thermophysicalTransportModel>(name);
        const scalarField gradient(thermo()->T().boundaryField()[patch].snGrad());
        const scalarField flux(transport.kappaEff(patch)*gradient);
        return {flux, thermo()->kappa().boundaryField()[patch]};
    }

    void stopAfterWriting() const { time_.stopAt(Time::stopAtControl::writeNow); }

#else

    const turbulenceModel& turbulence() const
    {
        return mesh_.lookupObject<turbulenceModel>(turbulenceModel::propertiesName);
    }

    tmp<volSymmTensorField> reynoldsStress() const { return turbulence().R(); }

    tmp<volScalarField> effectiveViscosity() const { return turbulence().muEff(); }

    const basicThermo* thermo() const { return Foam::findObject<basicThermo>(mesh_, basicThermo::dictName); }

    const volScalarField* compressibility() const { return field("thermo:psi"); }

    const uniformDimensionedVectorField* gravity() const
    {
        return Foam::findObject<uniformDimensionedVectorField>(time_, "g");
    }

    // Without a thermophysical model, both are over rho cp.
    wallHeat heatOn(label patch) const
    {
        const scalarField& turbulent = field("alphat")->boundaryField()[patch];
        if (thermo())
        {
            const scalarField gradient(thermo()->he().boundaryField()[patch].snGrad());
            const scalarField flux(thermo()->alphaEff(turbulent, patch)*gradient);
            return {flux, thermo()->kappa(patch)()};
        }
        const auto& transport = mesh_.lookupObject<IOdictionary>("transportProperties");
        const scalar Pr = dimensionedScalar("Pr", dimless, transport).value();
        const scalarField laminar(turbulence().nu(patch)/Pr);
        const scalarField flux((laminar + turbulent)*field("T")->boundaryField()[patch].snGrad());
        return {flux, laminar};
    }

    void stopAfterWriting() const { time_.stopAt(Time::saWriteNow); }

#endif
};

}

#endif
