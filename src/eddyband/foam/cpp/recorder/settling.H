// Tell when a run's answers have settled, from their means over the last three windows.
//
// Residuals cannot: a stirred tank meets its tolerances with half of its torque still to come.
// While the means move in one direction, the rest of their way is extrapolated from the ratio of
// their last two steps. If they do not, the run is in a cycle, and their scatter is its error.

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
    std::string name;
    bool hasLevel;      // whether its mean is arbitrary, as that of a temperature is
    scalar leastScale;
    scalar weight;
};


class settling
{
    const scalar tolerance_;
    const label shortestWindow_;

    namedArrays sum_;
    label samples_ = 0, windowStart_ = 0, calmWindows_ = 0;
    std::time_t lastShown_ = std::time(nullptr);

    void judge(const namedArrays& now, const std::vector<yardstick>& watched, label iteration);

public:

    std::deque<namedArrays> means;  // the oldest first
    std::deque<label> ends;         // the iterations at which those windows end, after their start

    bool settled = false;
    scalar error = GREAT;  // what is left in the worst array, over its scale
    scalar swing = 0;      // how far the solution is from the last mean, likewise

    settling(scalar tolerance, label shortestWindow);

    void add(const namedArrays& now, const std::vector<yardstick>& watched, label iteration);

    // Whether the windows' mean and their scatter are the answer, and not the last iteration.
    bool isUnsure() const { return means.size() == 3 && (swing > 2*tolerance_ || !settled); }
};

}

#endif
