// What eddybandSST does after each of simpleFoam's iterations, given this RAS entry:
//
//     steering
//     {
//         held   yes;    // Take the start for an exact solution; see below.
//         mixed  yes;    // Use andersonMixing, once the corrections have come in.
//         ...            // The entries of stoppingRule.
//     }
//
// The run is cut into windows of growing length. The mean over each is written at its end, and
// those of the last half of the run are kept.
//
// A held run makes its first iteration with the corrections of its start, and then changes to
// kDeficitNext, fadeNext and bDeltaNext. What that first iteration changed is taken back after every
// one. So the flow answers to the change of the corrections alone, though its start is not converged.

#ifndef steering_H
#define steering_H

#include "andersonMixing.H"
#include "stoppingRule.H"

namespace Foam
{

class steering
{
    const fvMesh& mesh_;
    const iterate flow_;
    const bool held_, mixed_;
    const label ramp_;
    andersonMixing mixing_;
    stoppingRule rule_;

    scalarField start_, first_;  // of a held run: before and after its first iteration

    label windowBegin_ = 0;
    scalarField windowSum_;
    std::deque<fileName> written_;

    void hold(label done);
    void closeWindow(label done);

public:

    steering(const fvMesh& mesh, const dictionary& dict);

    void afterIteration();
};

}

#endif
