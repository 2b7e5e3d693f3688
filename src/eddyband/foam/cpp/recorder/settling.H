// Tell when a run's answers have settled, from their means over the last three windows.
//
// Residuals cannot: a stirred tank meets its tolerances with half of its torque still to come.
// While the means move in one direction, the rest of their way is extrapolated from how they slow
// down. If they do not, the run is in a cycle, and their scatter is its error.
//
// SIMPLE is often slow in one shape alone: a tank spins up, a room warms, pressure builds before a
// porous block. When only that is left, the fields may leap to where the iteration is taking them.

#ifndef settling_H
#define settling_H

#include "flowArrays.H"

#include <ctime>
#include <deque>
#include <vector>

namespace Foam
{

// How the changes of one array are judged.
struct yardstick
{
    word name;
    bool hasLevel;      // whether its mean is arbitrary, as that of a temperature is
    scalar leastScale;
    scalar weight;
};


class settling
{
    const scalar tolerance_;  // of each array's scale
    const scalar share_;      // of its change, if that allows more
    const bool mayLeap_;

    // What this run hands on to those that start from it: `slowest`, and each array's change.
    dictionary& findings_;
    const dictionary inherited_;

    namedArrays start_, sum_;
    label samples_ = 0, lastLeap_ = 0, shortestWindow_, calmWindows_ = 0;
    scalar leapt_ = 0;   // in iterations
    scalar excess_ = 0;  // the worst error, over what is allowed
    scalar slowest_;  // the longest time constant that was seen, in iterations
    scalar slowestAtALeap_ = GREAT;  // the least of the rates from which the fields leapt
    bool hasWaited_ = false, swings_ = false;
    std::time_t lastShown_ = std::time(nullptr);

    scalar middle(label window) const { return 0.5*(ends[window] + ends[window + 1]); }

    // The change in an iteration, from the window before this one.
    scalarField rate(const std::string& name, label window) const;

    scalar scaleOf(const yardstick& each) const;

    scalar timeConstant(scalar ratio, scalar mostWindows) const;

    void judge(const namedArrays& now, const std::vector<yardstick>& watched);

    // The iterations to go on at the last rate, or 0.
    scalar leapLength(const std::vector<yardstick>& watched);

public:

    std::deque<namedArrays> means;  // the oldest first
    std::deque<label> ends;         // the iterations at which those windows end, after their start

    bool settled = false;
    scalar error = GREAT;  // what is left in the worst array, over its scale
    scalar swing = 0;      // how far the solution is from the last mean, likewise

    settling(const dictionary& entries, dictionary& findings);

    void begin(const namedArrays& now, const std::vector<yardstick>& watched);

    // Returns what to add to each array, which is mostly nothing.
    namedArrays add
    (
        const namedArrays& now, const std::vector<yardstick>& watched, label iteration, label toGo
    );

    // Whether the windows' mean and their scatter are the answer, and not the last iteration.
    bool isUnsure() const { return means.size() == 3 && (swings_ || !settled); }
};

}

#endif
