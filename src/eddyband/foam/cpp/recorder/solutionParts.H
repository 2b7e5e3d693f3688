// The values from which any of the steady solvers goes on, so that they can be moved together.

#ifndef solutionParts_H
#define solutionParts_H

#include "flowArrays.H"

namespace Foam
{

// A field's inner values have its name. `scalars` are those that function objects carry along.
void keepSolution(const fvMesh& mesh, const wordList& scalars, namedArrays& arrays);

// `changes` are named as above. What must be positive is at most halved or doubled.
void moveSolution(const fvMesh& mesh, const wordList& scalars, const namedArrays& changes);

}

#endif
