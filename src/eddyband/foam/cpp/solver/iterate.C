#include "iterate.H"

#include "flat.H"

#include "surfaceFields.H"
#include "volFields.H"

namespace Foam
{

std::vector<iterate::part> iterate::parts() const
{
    const auto& U = mesh_.lookupObject<volVectorField>("U");
    const auto& phi = mesh_.lookupObject<surfaceScalarField>("phi");
    std::vector<part> all{{flat(U), false}};
    for (const word name : {"k", "omega", "nut", "p"})
    {
        const auto& field = mesh_.lookupObject<volScalarField>(name);
        all.push_back({flat(field), name != "p"});
        for (const auto& patch : field.boundaryField()) all.push_back({flat(patch), name != "p"});
    }
    all.push_back({flat(phi), false});
    for (const auto& patch : phi.boundaryField()) all.push_back({flat(patch), false});
    for (const auto& patch : U.boundaryField()) all.push_back({flat(patch), false});
    all.push_back({flat(closure_.destruction), true});
    all.push_back({flat(closure_.source), false});
    all.push_back({flat(closure_.viscosity), true});
    all.push_back({flat(closure_.quadratic), false});
    all.push_back({flat(force_), false});
    return all;
}


scalarField iterate::get() const
{
    const std::vector<part> all(parts());
    label size = 0;
    for (const part& each : all) size += each.values.size();

    scalarField values(size);
    scalar* next = values.data();
    for (const part& each : all) next = std::copy(each.values.begin(), each.values.end(), next);
    return values;
}


void iterate::set(const scalarField& values, scalar limit) const
{
    const scalar* next = values.cdata();
    for (part& each : parts())
    {
        for (scalar& value : each.values)
        {
            const scalar wanted = *next++;
            const bool limited = each.positive && limit < GREAT;
            value = limited ? max(value/limit, min(wanted, value*limit)) : wanted;
        }
    }
    mesh_.lookupObjectRef<volVectorField>("U").setUpToDate();  // or a cached gradient would stay
}


void iterate::undo(const scalarField& before, const scalarField& after) const
{
    label i = 0;
    for (part& each : parts())
    {
        for (scalar& value : each.values)
        {
            // A rise is taken back as a factor, so that the value stays positive.
            if (each.positive && after[i] > before[i] && value < after[i])
            {
                value *= before[i]/after[i];
            }
            else
            {
                value -= after[i] - before[i];
            }
            ++i;
        }
    }
    mesh_.lookupObjectRef<volVectorField>("U").setUpToDate();
}


FixedList<scalar, 2> iterate::scales() const
{
    const vectorField& U = mesh_.lookupObject<volVectorField>("U");
    const scalarField& k = mesh_.lookupObject<volScalarField>("k");
    return {sqrt(gAverage(magSqr(U))) + SMALL, gMax(k)};
}

}
