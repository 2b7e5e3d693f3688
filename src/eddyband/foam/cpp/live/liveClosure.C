#include "liveClosure.H"

#include "formulas.H"
#include "line.H"
#include "nearestWall.H"

#include "fvcGrad.H"
#include "wallDist.H"

namespace Foam
{

namespace
{

constexpr label kernelSize = 2*eddyband::featureCount + eddyband::outputCount;

eddyband::Vector plain(const vector& a) { return {{a.x(), a.y(), a.z()}}; }

// The whole way must leave no trace of the old value, which may not be finite.
template<class Type>
void move(Type& old, const Type& now, scalar fraction)
{
    old = fraction == 1 ? now : old + fraction*(now - old);
}

}


liveClosure::liveClosure
(
    const volVectorField& U,
    const volScalarField& k,
    const volScalarField& omega,
    const volScalarField& nut
)
:
    U_(U), k_(k), omega_(omega), nut_(nut)
{}


void liveClosure::read(const dictionary& entries)
{
    const label version = required<label>(entries, "formulas");
    if (version != eddyband::formulasVersion)
    {
        FatalIOErrorInFunction(entries)
            << "These coefficients are for version " << version << " of the closure's formulas,"
            << " and this library has version " << eddyband::formulasVersion << '.' << nl
            << "Use the library that came with the case." << exit(FatalIOError);
    }
    DynamicList<scalar> numbers;
    const auto append = [&](const scalarList& row, label size, const char* what)
    {
        if (row.size() != size)
        {
            FatalIOErrorInFunction(entries)
                << what << " must have " << size << " numbers, not " << row.size() << '.'
                << exit(FatalIOError);
        }
        numbers.append(row);
    };
    numbers.append(entries.lookupOrDefault<scalar>("friction", 0));
    append(required<scalarList>(entries, "constants"), eddyband::outputCount, "`constants`");
    for (const scalarList& row : entries.lookupOrDefault("kernels", List<scalarList>()))
    {
        append(row, kernelSize, "Each of the `kernels`");
    }
    relaxation_ = entries.lookupOrDefault<scalar>("relaxation", relaxation_);
    if (!(relaxation_ > 0 && relaxation_ <= 1))
    {
        FatalIOErrorInFunction(entries)
            << "`relaxation` must be above 0 and at most 1." << exit(FatalIOError);
    }
    interval = entries.lookupOrDefault<label>("interval", interval);
    if (interval < 1)
    {
        FatalIOErrorInFunction(entries) << "`interval` must be at least 1." << exit(FatalIOError);
    }
    set(numbers, entries.lookupOrDefault<scalar>("gain", 1));
}


void liveClosure::set(const UList<scalar>& numbers, scalar gain)
{
    if (numbers.empty())
    {
        coefficients_.reset();
        return;
    }
    coefficients_ = std::make_shared<eddyband::Coefficients>();
    const scalar* next = numbers.cdata();
    coefficients_->friction = gain*(*next++);
    for (double& constant : coefficients_->constants) constant = gain*(*next++);
    for (; next < numbers.cdata() + numbers.size(); next += kernelSize)
    {
        const scalar *radii = next + eddyband::featureCount, *w = radii + eddyband::featureCount;
        coefficients_->addKernel(next, radii, {{gain*w[0], gain*w[1], gain*w[2], gain*w[3]}});
    }

    if (destruction.size() != k_.size()) restart();
    evaluated_ = false;
}


void liveClosure::restart()
{
    destruction = scalarField(k_.size(), 1);
    source = scalarField(k_.size(), 0);
    viscosity = scalarField(k_.size(), 1);
    quadratic = scalarField(k_.size(), 0);
    evaluated_ = false;
}


// The roughness length z0. The wall functions share no interface for it, but each writes its own.
scalarField liveClosure::roughnessOf(label patch) const
{
    const fvPatchScalarField& nut = nut_.boundaryField()[patch];
    OStringStream text;
    nut.write(text);
    const dictionary entries(IStringStream(text.str())());
    const auto field = [&](const word& name) { return scalarField(name, entries, nut.size()); };
    const auto number = [&](const word& name) { return required<scalar>(entries, name); };

    const scalar E = entries.lookupOrDefault<scalar>("E", 9.8);
    if (entries.found("Ks") && entries.found("Cs")) return field("Ks")*field("Cs")/E;
    if (entries.found("roughnessHeight"))
    {
        const scalar height = number("roughnessHeight")*number("roughnessFactor");
        return scalarField(nut.size(), height*number("roughnessConstant")/E);
    }
    if (entries.found("z0"))
    {
        // Later releases take any function of the face, and write a constant one in this way.
        const tokenList z0(entries.isDict("z0") ? tokenList() : entries.lookup("z0"));
        const word first = z0.size() && z0[0].isWord() ? z0[0].wordToken() : word();
        if (z0.size() && z0[0].isNumber()) return scalarField(nut.size(), number("z0"));
        if (first == "constant" && z0.size() == 2) return scalarField(nut.size(), z0[1].number());
        if (first == "uniform" || first == "nonuniform") return field("z0");
        WarningInFunction
            << "The closure cannot read z0 of patch " << nut.patch().name()
            << ", and takes that wall as smooth." << endl;
    }
    return scalarField(nut.size(), 0);
}


void liveClosure::findWalls()
{
    const fvMesh& mesh = U_.mesh();
    y_ = &wallDist::New(mesh).y();
    labelHashSet walls;
    PtrList<vectorField> velocities(mesh.boundary().size()), heights(mesh.boundary().size());
    bool anyMoves = false, anyRough = false;
    besideWall = boolList(mesh.nCells(), false);
    for (const fvPatchVectorField& U : U_.boundaryField())
    {
        const label n = U.patch().index();
        velocities.set(n, new vectorField(U.size(), Zero));
        heights.set(n, new vectorField(U.size(), Zero));
        if (!isWall(U.patch())) continue;
        walls.insert(n);
        if (U.empty()) continue;
        if (U.fixesValue()) velocities[n] = U;  // a wall that slips counts as at rest
        heights[n].replace(0, roughnessOf(n));
        anyMoves |= max(mag(velocities[n])) > 0;
        anyRough |= max(mag(heights[n])) > 0;
        const scalarField share(uncoupledShare(U.patch()));
        forAll(U, face) besideWall[U.patch().faceCells()[face]] |= share[face] > 0.5;
    }

    wallVelocity = vectorField(mesh.nCells(), Zero);
    roughness = scalarField(mesh.nCells(), 0);
    if (returnReduce(anyMoves, orOp<bool>())) wallVelocity = nearestWall(mesh, walls, velocities).value;
    if (!returnReduce(anyRough, orOp<bool>())) return;
    roughness = nearestWall(mesh, walls, heights).value.component(0);
}


scalarList liveClosure::nearestWalls() const
{
    DynamicList<scalar> rows;
    forAll(wallVelocity, i)
    {
        const vector& U = wallVelocity[i];
        rows.append(scalarList{U[0], U[1], U[2], (*y_)[i], roughness[i], scalar(besideWall[i])});
    }
    return rows;
}


void liveClosure::update
(
    label i, const tensor& gradU, const vector& gradK, const vector& gradOmega, scalar nu,
    scalar fraction
)
{
    const eddyband::Cell cell
    {
        plain(U_[i] - wallVelocity[i]),
        {plain(gradU.x()), plain(gradU.y()), plain(gradU.z())},
        plain(gradK), plain(gradOmega),
        max(k_[i], ROOTVSMALL), omega_[i], nu, (*y_)[i], roughness[i], besideWall[i]
    };
    eddyband::Outputs outputs = eddyband::outputs(cell, *coefficients_);
    for (double& output : outputs) output *= strength;
    for (int n = 0; n < eddyband::outputCount && !offsets.empty(); ++n)
    {
        outputs[n] += offsets[eddyband::outputCount*i + n];
    }
    move(destruction[i], Foam::exp(outputs[eddyband::destruction]), fraction);
    move(source[i], outputs[eddyband::source], fraction);
    move(viscosity[i], Foam::exp(outputs[eddyband::viscosity]), fraction);
    move(quadratic[i], outputs[eddyband::quadratic], fraction);
}


bool liveClosure::isDue() const
{
    const Time& time = U_.time();
    return !evaluated_ || (time.timeIndex() - time.startTimeIndex()) % interval == 0;
}


void liveClosure::update
(
    const volTensorField& gradU, const scalarField& nu, bool relaxed, const scalarField& nut,
    symmTensorField& stresses
)
{
    y_ = &wallDist::New(U_.mesh()).y();
    const tmp<volVectorField> gradK(fvc::grad(k_)), gradOmega(fvc::grad(omega_));
    const scalar fraction = relaxed && evaluated_ ? relaxation_ : 1;
    stresses.setSize(nut.size());
    forAll(k_, i)
    {
        update(i, gradU[i], gradK()[i], gradOmega()[i], nu[i], fraction);
        move(stresses[i], stress(i, gradU[i], viscosity[i]*nut[i]), fraction);
    }
    evaluated_ = true;
}


symmTensor liveClosure::stress(label cell, const tensor& gradU, scalar nut) const
{
    const eddyband::Vector rows[3] = {plain(gradU.x()), plain(gradU.y()), plain(gradU.z())};
    const auto t = eddyband::quadraticStress(rows, omega_[cell]);
    return quadratic[cell]*nut*symmTensor(t[0][0], t[0][1], t[0][2], t[1][1], t[1][2], t[2][2]);
}

}
