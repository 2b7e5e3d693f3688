#include "solverSST.H"

#include "steering.H"

#include "addToRunTimeSelectionTable.H"
#include "nutWallFunctionFvPatchScalarField.H"

namespace Foam
{

defineTypeNameAndDebug(solverSST, 0);

namespace
{

incompressible::RASModel::adddictionaryConstructorToTable<solverSST> selectable;

}


void solverSST::setClosure(const UList<scalar>& numbers)
{
    relaxed_ = false;
    closure.set(numbers);
    if (closure.active() && closure.besideWall.empty())
    {
        closure.findWalls();
        closure.offsets.setSize(4*mesh_.nCells(), 0);
    }
}


void solverSST::validate()
{
    if (RASDict_.found("closure"))
    {
        closure.set(RASDict_.get<scalarList>("closure"));
        closure.findWalls();
    }
    closure.strength = ramp();
    liveSST::validate();
    if (const dictionary* wanted = RASDict_.findDict("steering"))
    {
        steering_ = std::make_shared<steering>(mesh_, *wanted, closure, force);
    }
}


void solverSST::correct()
{
    closure.strength = ramp();
    liveSST::correct();
    if (steering_) steering_->afterIteration();
}


tmp<volScalarField::Internal> solverSST::updateWalls(scalarField& wallMismatch)
{
    // omega's wall function looks G up by name, and writes G >= 0 and omega into its cells.
    auto G = tmp<volScalarField::Internal>::New
    (
        IOobject(GName(), runTime_.timeName(), mesh_),
        mesh_,
        dimensionedScalar("unset", k_.dimensions()/dimTime, -1)
    );
    wallMismatch = omega_.primitiveField();
    k_.correctBoundaryConditions();
    for (fvPatchScalarField& patch : nut_.boundaryFieldRef())
    {
        // This one takes a single damped step from its last value. After several, it follows U
        // closely enough for the Jacobian.
        const int passes = patch.type() == "nutUBlendedWallFunction" ? 5 : 1;
        for (int pass = 0; pass < passes && !patch.coupled(); ++pass) patch.evaluate();
    }
    omega_.boundaryFieldRef().updateCoeffs();
    omega_.correctBoundaryConditions();

    const scalarField& production = G();
    forAll(production, i)
    {
        wallMismatch[i] = production[i] < 0 ? NAN : Foam::log(wallMismatch[i]/omega_[i]);
    }
    return G;
}


tmp<volScalarField::Internal> solverSST::settle
(
    const volTensorField& gradU,
    scalarField& wallMismatch
)
{
    auto G = updateWalls(wallMismatch);
    PtrList<scalarField> onWalls(mesh_.boundary().size());
    for (const fvPatchScalarField& patch : nut_.boundaryField())
    {
        if (isA<nutWallFunctionFvPatchScalarField>(patch))
        {
            onWalls.set(patch.patch().index(), new scalarField(patch));
        }
    }
    correctNut(2*magSqr(symm(gradU)));  // which takes the wall functions one step further
    forAll(onWalls, n)
    {
        if (onWalls.set(n)) nut_.boundaryFieldRef()[n] == onWalls[n];
    }

    scalarField& production = G.ref();
    forAll(production, i)
    {
        if (production[i] < 0)
        {
            production[i] = nut_[i]*(gradU[i] && dev(twoSymm(gradU[i])));
        }
    }
    return G;
}


void solverSST::residuals
(
    const volScalarField::Internal& G,
    const volTensorField& gradU,
    scalarField& ofK,
    scalarField& ofOmega
) const
{
    const volScalarField crossDiffusion
    (
        (2*alphaOmega2_)*(fvc::grad(k_) & fvc::grad(omega_))/omega_
    );
    const volScalarField blending(F1(crossDiffusion));
    const volScalarField divU(fvc::div(phi_));

    ofK = (fvc::div(phi_, k_) - fvc::laplacian(DkEff(blending), k_))().primitiveField();
    ofOmega =
        (fvc::div(phi_, omega_) - fvc::laplacian(DomegaEff(blending), omega_))().primitiveField();

    forAll(ofK, i)
    {
        subtractSources
        (
            i, G[i], gradU[i], nut_[i], blending[i], crossDiffusion[i], divU[i], ofK[i], ofOmega[i]
        );
    }
}

}
