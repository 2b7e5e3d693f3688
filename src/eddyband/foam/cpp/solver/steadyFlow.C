#include "steadyFlow.H"

#include "extrapolatedCalculatedFvPatchFields.H"
#include "OFstream.H"

namespace Foam
{

steadyFlow::steadyFlow(const fileName& root, const fileName& name)
:
    time_(Time::controlDictName, root, name, "system", "constant", false, false),
    mesh_(IOobject(fvMesh::defaultRegion, time_.timeName(), time_, IOobject::MUST_READ)),
    p_(IOobject("p", time_.timeName(), mesh_, IOobject::MUST_READ), mesh_),
    U_(IOobject("U", time_.timeName(), mesh_, IOobject::MUST_READ), mesh_),
    phi_(IOobject("phi", time_.timeName(), mesh_), fvc::flux(U_)),
    transport_(U_, phi_),
    model_(geometricOneField(), geometricOneField(), U_, phi_, phi_, transport_),
    rAU_
    (
        IOobject("rAU", time_.timeName(), mesh_),
        mesh_,
        dimensionedScalar(dimTime, Zero),
        extrapolatedCalculatedFvPatchScalarField::typeName
    )
{
    keep("nu", transport_.nu()().primitiveField());
    keep("needsReference", scalarField(1, p_.needReference()));
    keep("solved", vectorField(1, vector(mesh_.solutionD())));
    keep("tau", symmTensorField(mesh_.nCells(), Zero));
    keep("probing", scalarField(1, Zero));
    keep("floors", scalarList({model_.kMin().value(), model_.omegaMin().value()}));
    keepBoundaries("boundaries");
}


UList<scalar> steadyFlow::array(const std::string& name)
{
    if (const auto* field = mesh_.findObject<volScalarField>(name)) return flat(*field);
    if (const auto* field = mesh_.findObject<volVectorField>(name)) return flat(*field);
    if (const auto* field = mesh_.findObject<volSymmTensorField>(name)) return flat(*field);
    if (name == "offsets") return flat(model_.closure.offsets);
    return results_.at(name);
}


// The flux that SIMPLE and SIMPLEC converge to, where HbyA = U + rAU grad(p).
void steadyFlow::updateFlux(const volVectorField& gradP)
{
    rAU_.correctBoundaryConditions();
    auto HbyA = tmp<volVectorField>::New
    (
        IOobject("HbyA", time_.timeName(), mesh_),
        mesh_,
        dimVelocity,
        extrapolatedCalculatedFvPatchVectorField::typeName
    );
    vectorField& values = HbyA.ref().primitiveFieldRef();
    forAll(values, i)
    {
        values[i] = U_[i] + rAU_[i]*gradP[i];
    }
    HbyA.ref().correctBoundaryConditions();

    surfaceScalarField phiHbyA(fvc::flux(constrainHbyA(HbyA, U_, p_)));
    adjustPhi(phiHbyA, U_, p_);
    phi_ == phiHbyA - fvc::interpolate(rAU_)*fvc::snGrad(p_)*mesh_.magSf();
}


// The steady equations per unit volume, without the driving force of a cyclic flow.
void steadyFlow::residuals()
{
    updateBoundaries();
    const volVectorField gradP(fvc::grad(p_));
    const volTensorField gradU(fvc::grad(U_));
    const auto G = model_.settle(gradU, results_["wallMismatch"]);
    updateFlux(gradP);

    model_.residuals(G(), gradU, results_["ofK"], results_["ofOmega"]);
    keep("ofP", fvc::div(phi_)().primitiveField());

    fvVectorMatrix momentum(fvm::div(phi_, U_) + model_.divDevRhoReff(U_));
    keep("ofU", ((momentum & U_) + gradP)().primitiveField());
    momentum.relax();
    keep("nextRAU", (mesh_.V().field()/momentum.D())());
    keep("throughflow", (0.5*fvc::surfaceSum(mag(phi_))().primitiveField()/mesh_.V().field())());
    keepBoundaries("nextBoundaries");
}


void steadyFlow::fusedResiduals(bool smooth)
{
    if (!fused_)
    {
        fused_.reset(new fusedResidual(mesh_, model_));
        keep("hasLimiters", scalarField(1, fused_->hasLimiters()));
    }
    updateBoundaries();
    fused_->evaluate(results_, phi_, smooth);
    keepBoundaries("nextBoundaries");
}


// The live closure's stress, and a row of its other inputs and its outputs for each cell.
void steadyFlow::keepClosure()
{
    const liveClosure& live = model_.closure;
    keep("quadraticStress", live.active() ? model_.stress : symmTensorField());
    keep("closureWalls", live.active() ? live.nearestWalls() : scalarList());

    DynamicList<scalar> outputs;
    for (label i = 0; live.active() && i < mesh_.nCells(); ++i)
    {
        outputs.append({Foam::log(live.destruction[i]), live.source[i]});
        outputs.append({Foam::log(live.viscosity[i]), live.quadratic[i]});
    }
    keep("closureOutputs", outputs);
}


void steadyFlow::diagnostics()
{
    updateBoundaries();
    const volTensorField gradU(fvc::grad(U_));
    model_.settle(gradU, results_["wallMismatch"]);
    keep("gradU", gradU.primitiveField());
    keepClosure();

    for (const word name : {"p", "k", "omega"})
    {
        keep("grad_" + name, fvc::grad(mesh_.lookupObject<volScalarField>(name))().primitiveField());
    }

    keepWallLoads(U_, gradU, p_, model_.nuEff()(), results_);
    keepOpenings(U_, p_, nullptr, results_);
}


// One step of frozen RANS: choose the corrections that make U, k and the stress `tau` a solution
// for this omega, then advance omega. The case's fvSolution must leave k as it is.
void steadyFlow::frozenStep()
{
    updateBoundaries();
    phi_ == fvc::flux(U_);
    const volTensorField gradU(fvc::grad(U_));
    const auto* tau = reinterpret_cast<const symmTensor*>(results_["tau"].cdata());
    const scalarField& k = mesh_.lookupObject<volScalarField>("k");
    const scalarField& nut = mesh_.lookupObject<volScalarField>("nut");
    {
        const auto G = model_.settle(gradU, results_["wallMismatch"]);
        forAll(k, i)
        {
            model_.bDelta[i] = dev(0.5*tau[i] + nut[i]*symm(gradU[i]))/k[i];
            model_.kDeficit[i] = 0;
        }
        model_.residuals(G(), gradU, results_["ofK"], results_["ofOmega"]);
        model_.kDeficit.primitiveFieldRef() = results_["ofK"];
    }
    model_.correct();
    keepBoundaries("boundaries");
}


void steadyFlow::write(const fileName& folder)
{
    for (const word name : {"U", "p", "k", "omega", "nut", "phi", "kDeficit", "fade", "bDelta"})
    {
        const regIOobject& field = mesh_.lookupObject<regIOobject>(name);
        OFstream file(folder/name, IOstream::BINARY);
        file.precision(17);
        field.writeHeader(file);
        field.writeData(file);
        file.flush();
        if (!file.stdStream().good())
        {
            FatalErrorInFunction
                << "Cannot write " << file.name() << ". Is the disk full?" << exit(FatalError);
        }
    }
}

}
