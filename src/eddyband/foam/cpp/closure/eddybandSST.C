#include "eddybandSST.H"

#include "addToRunTimeSelectionTable.H"
#include "extrapolatedCalculatedFvPatchFields.H"
#include "wallFvPatch.H"

#include <algorithm>

namespace Foam
{

defineTypeNameAndDebug(eddybandSST, 0);

namespace
{

incompressible::RASModel::adddictionaryConstructorToTable<eddybandSST> selectable;

template<class Type>
GeometricField<Type, fvPatchField, volMesh> readOrZero
(
    const word& name,
    const fvMesh& mesh,
    const dimensionSet& dimensions
)
{
    return GeometricField<Type, fvPatchField, volMesh>
    (
        IOobject
        (
            name, mesh.time().timeName(), mesh, IOobject::READ_IF_PRESENT, IOobject::AUTO_WRITE
        ),
        mesh,
        dimensioned<Type>(dimensions, Zero)
    );
}

template<class Type>
bool isZero(const Field<Type>& values)
{
    const auto differs = [](const Type& value) { return magSqr(value) != 0; };
    return !returnReduce(std::any_of(values.begin(), values.end(), differs), orOp<bool>());
}

// A source whose negative part is implicit, so that it cannot make the field negative.
tmp<fvScalarMatrix> safeSource(const volScalarField::Internal& source, const volScalarField& field)
{
    return -fvm::SuSp(-source/field(), field);
}

}


eddybandSST::eddybandSST
(
    const geometricOneField& alpha,
    const geometricOneField& rho,
    const volVectorField& U,
    const surfaceScalarField& alphaRhoPhi,
    const surfaceScalarField& phi,
    const transportModel& transport,
    const word& propertiesName
)
:
    Stock(alpha, rho, U, alphaRhoPhi, phi, transport, propertiesName),
    rampIterations_(RASDict_.lookupOrDefault<label>("rampIterations", 0)),
    kDeficit(readOrZero<scalar>("kDeficit", mesh_, k_.dimensions()/dimTime)),
    fade(readOrZero<scalar>("fade", mesh_, k_.dimensions()/dimTime)),
    bDelta(readOrZero<symmTensor>("bDelta", mesh_, dimless))
{}


scalar eddybandSST::ramp() const
{
    const label done = runTime_.timeIndex() - runTime_.startTimeIndex();
    return done < rampIterations_ ? scalar(done)/rampIterations_ : 1;
}


tmp<volScalarField::Internal> eddybandSST::extraProduction() const
{
    const auto& G = mesh_.lookupObject<volScalarField::Internal>(GName());
    const volTensorField gradU(fvc::grad(U_));
    auto extra = tmp<volScalarField::Internal>::New
    (
        IOobject("extraProduction", runTime_.timeName(), mesh_), mesh_, G.dimensions()
    );
    scalarField& values = extra.ref();
    const scalar weight = ramp();
    forAll(values, i)
    {
        values[i] = extraProduction(i, G[i], gradU[i], weight);
    }
    return extra;
}


tmp<fvScalarMatrix> eddybandSST::kSource() const
{
    if (isZero(kDeficit) && isZero(bDelta)) return Stock::kSource();
    return safeSource(extraProduction(), k_);
}


tmp<fvScalarMatrix> eddybandSST::Qsas
(
    const volScalarField::Internal& S2,
    const volScalarField::Internal& gamma,
    const volScalarField::Internal& beta
) const
{
    if (isZero(kDeficit) && isZero(bDelta)) return Stock::Qsas(S2, gamma, beta);
    const dimensionedScalar tiny("tiny", nut_.dimensions(), scalar(tinyNut));
    return safeSource(gamma*extraProduction()/(nut_() + tiny), omega_);
}


tmp<volVectorField> eddybandSST::stressCorrection() const
{
    volSymmTensorField stress
    (
        IOobject("stressCorrection", runTime_.timeName(), mesh_),
        mesh_,
        k_.dimensions(),
        extrapolatedCalculatedFvPatchSymmTensorField::typeName
    );
    const scalar factor = 2*ramp();
    forAll(stress, i)
    {
        stress[i] = factor*k_[i]*bDelta[i];
    }
    stress.correctBoundaryConditions();

    // The wall's shear is left to the viscosity or the wall function. The normal stress stays, as
    // the pressure does: a jump in it would drive a flow through a wall function's first cell.
    for (fvPatchSymmTensorField& patch : stress.boundaryFieldRef())
    {
        if (isA<wallFvPatch>(patch.patch()))
        {
            const vectorField normals(patch.patch().nf());
            const symmTensorField& inner = patch;
            patch == symmTensorField((normals & inner & normals)*sqr(normals));
        }
    }
    return fvc::div(linear<symmTensor>(mesh_).dotInterpolate(mesh_.Sf(), stress));
}


tmp<fvVectorMatrix> eddybandSST::divDevRhoReff(volVectorField& U) const
{
    if (isZero(bDelta)) return Stock::divDevRhoReff(U);
    return Stock::divDevRhoReff(U) + stressCorrection();
}

}
