#include "solutionParts.H"

#include "line.H"
#include "restartFields.H"

#include <functional>

namespace Foam
{

namespace
{

using visitor = std::function<void(const word& name, UList<scalar> values, bool isPositive)>;

template<class Type>
UList<scalar> components(Field<Type>& values)
{
    return {reinterpret_cast<scalar*>(values.data()), values.size()*pTraits<Type>::nComponents};
}

template<class FieldType>
void visit(const fvMesh& mesh, const wordList& names, bool arePositive, const visitor& each)
{
    for (const word& name : names)
    {
        FieldType* field = findObject<FieldType>(mesh, name);
        if (!field) continue;
        each(name, components(field->primitiveFieldRef()), arePositive);
        forAll(mesh.boundary(), n)
        {
            each(name + '.' + Foam::name(n), components(field->boundaryFieldRef()[n]), arePositive);
        }
        if (hasStoredPrevIter(mesh, name)) field->storePrevIter();
    }
}

void visitAll(const fvMesh& mesh, const wordList& scalars, const visitor& each)
{
    visit<volVectorField>(mesh, {"U", "Urel"}, false, each);
    visit<surfaceScalarField>(mesh, {"phi"}, false, each);
    visit<volScalarField>(mesh, {"p", "p_rgh", "h", "e", "T"}, false, each);
    visit<volScalarField>(mesh, scalars, false, each);
    visit<volScalarField>(mesh, densityNames(), true, each);
    visit<volScalarField>(mesh, {"k", "omega", "epsilon", "nuTilda", "nut", "alphat"}, true, each);
    visit<volScalarField>(mesh, {"ReThetat", "gammaInt"}, true, each);
}

}


void keepSolution(const fvMesh& mesh, const wordList& scalars, namedArrays& arrays)
{
    const auto keep = [&](const word& name, UList<scalar> values, bool) { arrays[name] = values; };
    visitAll(mesh, scalars, keep);
}


void moveSolution(const fvMesh& mesh, const wordList& scalars, const namedArrays& changes)
{
    const auto move = [&](const word& name, UList<scalar> values, bool isPositive)
    {
        const scalarField& change = changes.at(name);
        forAll(values, i)
        {
            const scalar size = mag(values[i]);
            values[i] += isPositive ? min(max(change[i], -size/2), size) : change[i];
        }
    };
    visitAll(mesh, scalars, move);
}

}
