// What solverSST does after each of simpleFoam's iterations, given this RAS entry:
//
//     steering
//     {
//         origin  yes;  // Take the start for an exact solution: defect correction, see below.
//         mixed   yes;  // Use andersonMixing, once the corrections have come in.
//         closure ();   // With `origin`: the live closure's next coefficients.
//         ...           // The entries of stoppingRule.
//     }
//
// The run is cut into windows of growing length. The mean over each is written at its end, and
// those of the last half of the run are kept.
//
// With defect correction, the first iteration has the corrections of the start, and the later ones
// have kDeficitNext, fadeNext, bDeltaNext and `closure`. What the first changed is the start's
// defect, and is subtracted after every iteration. So the flow responds to the change of the
// corrections alone, though its start is not converged.

#ifndef steering_H
#define steering_H

#include "andersonMixing.H"
#include "stoppingRule.H"

namespace Foam
{

class steering
{
    const fvMesh& mesh_;
    liveClosure& closure_;
    const scalarList nextCoefficients_;
    const iterate flow_;
    const bool defectCorrection_, mixed_;
    const label ramp_;
    andersonMixing mixing_;
    stoppingRule rule_;

    scalarField start_, first_;  // for defect correction: before and after the first iteration

    label windowBegin_ = 0;
    scalarField windowSum_;
    std::deque<fileName> written_;

    void subtractDefect(label done);
    void closeWindow(label done);

public:

    steering
    (
        const fvMesh& mesh, const dictionary& dict, liveClosure& closure, const vectorField& force
    );

    void afterIteration();
};

}

#endif
