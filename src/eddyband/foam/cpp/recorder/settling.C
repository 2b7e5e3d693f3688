#include "settling.H"

#include "line.H"

#include <cstdio>

namespace Foam
{

namespace
{

constexpr label firstWindow = 20, windowsPerRun = 7, secondsBetweenNews = 5;
// The cosine between two steps of a drift, and of one that has a single shape.
constexpr scalar drifting = 0.3, straight = 0.95;
constexpr scalar shortestTime = 1.5, longestTime = 10;  // time constants, in windows
constexpr scalar longestLeap = 0.25;  // of any array's scale
constexpr scalar worthALeap = 1.3;    // errors, over what is allowed
constexpr scalar hidden = 0.25;  // the part of a faster shape's steps that may be the slowest's
// The iterations after which a cycle's mean is taken with its error.
constexpr label coldPatience = 1000, warmPatience = 200;

scalar meanOf(const scalarField& values)
{
    return gSum(values)/max(returnReduce(values.size(), sumOp<label>()), label(1));
}

// A mean and not an RMS, which a leading edge's few faces would decide.
scalar sizeOf(const scalarField& values) { return meanOf(mag(values)); }

scalar cosine(const scalarField& a, const scalarField& b)
{
    return gSumProd(a, b)/(Foam::sqrt(gSumSqr(a))*Foam::sqrt(gSumSqr(b)) + ROOTVSMALL);
}

}


settling::settling(const dictionary& entries, dictionary& findings)
:
    tolerance_(required<scalar>(entries, "tolerance")),
    share_(required<scalar>(entries, "share")),
    mayLeap_(required<bool>(entries, "leaps")),
    findings_(findings),
    inherited_(findings),
    shortestWindow_(firstWindow),
    slowest_(findings.lookupOrDefault<scalar>("slowest", 0)),
    ends{0}
{}


void settling::begin(const namedArrays& now, const std::vector<yardstick>& watched)
{
    for (const yardstick& each : watched)
    {
        if (now.count(each.name)) start_[each.name] = now.at(each.name);
    }
}


namedArrays settling::add
(
    const namedArrays& now, const std::vector<yardstick>& watched, label iteration, label toGo
)
{
    for (const auto& array : now)
    {
        scalarField& sum = sum_[array.first];
        if (sum.empty()) sum.setSize(array.second.size(), 0);
        sum += array.second;
    }
    ++samples_;
    const label window = iteration - ends.back();
    if (window < max(shortestWindow_, (iteration - lastLeap_)/windowsPerRun)) return {};

    for (auto& array : sum_) array.second /= samples_;
    means.push_back(std::move(sum_));
    ends.push_back(iteration);
    sum_.clear();
    samples_ = 0;
    if (means.size() > 3)
    {
        means.pop_front();
        ends.pop_front();
    }
    if (means.size() < 3) return {};
    judge(now, watched);

    namedArrays leap;
    const bool isWanted = mayLeap_ && !settled && excess_ > worthALeap && toGo > 5*window;
    const scalar length = isWanted ? leapLength(watched) : 0;
    if (length == 0) return leap;
    Info<< "The fields leap over " << label(length) << " iterations." << endl;
    for (const auto& array : now) leap[array.first] = length*rate(array.first, 2);
    means.clear();
    ends = {iteration};
    lastLeap_ = iteration;
    leapt_ += length;
    return leap;
}


scalarField settling::rate(const std::string& name, label window) const
{
    const scalar apart = middle(window) - middle(window - 1);
    return scalarField((means[window].at(name) - means[window - 1].at(name))/apart);
}


scalar settling::scaleOf(const yardstick& each) const
{
    const scalarField& last = means[2].at(each.name);
    const scalar size = sizeOf(last - (each.hasLevel ? meanOf(last) : 0));
    return max(max(size, each.leastScale), ROOTVSMALL)/each.weight;
}


// Of a rate that is `ratio` times the one before it.
scalar settling::timeConstant(scalar ratio, scalar mostWindows) const
{
    const scalar window = (middle(2) - middle(0))/2;
    const scalar decay = max(-Foam::log(max(ratio, SMALL)), 1/mostWindows);
    return window*max(1/decay, shortestTime);
}


void settling::judge(const namedArrays& now, const std::vector<yardstick>& watched)
{
    const scalar window = middle(2) - middle(1);
    bool drifts = false;
    word worst;
    excess_ = error = swing = 0;
    swings_ = false;
    for (const yardstick& each : watched)
    {
        if (!now.count(each.name)) continue;
        const scalar scale = scaleOf(each);
        const scalarField &last = means[2].at(each.name), &value = now.at(each.name);
        const scalarField before(rate(each.name, 1)/scale), after(rate(each.name, 2)/scale);
        const scalar speed = sizeOf(after);
        const bool isAligned = cosine(before, after) > drifting;
        const scalar longest = max(longestTime, slowest_/window);
        const scalar time = timeConstant(speed/(sizeOf(before) + ROOTVSMALL), longest);
        const scalar left = speed*(isAligned ? time*Foam::exp(-window/time) : window);

        const scalar own = sizeOf(last - start_.at(each.name))/scale;
        const scalar change = max(own, inherited_.lookupOrDefault<scalar>(each.name, 0));
        if (share_ > 0) findings_.set(each.name, change);
        const scalar allowed = max(tolerance_, share_*change);

        const scalar excess = max(left, hidden*speed*slowest_)/allowed;
        if (excess >= excess_) worst = each.name;
        excess_ = max(excess_, excess);
        drifts |= isAligned && excess > 1;
        error = max(error, left);
        const scalar off = sizeOf(value - last)/scale;
        swing = max(swing, off);
        swings_ |= off > 2*allowed;
    }
    // One window may look calm at the turning point of a slow swing.
    calmWindows_ = drifts ? 0 : calmWindows_ + 1;
    const label patience = share_ > 0 ? warmPatience : coldPatience;
    settled = excess_ < 1 || (ends.back() - lastLeap_ >= patience && calmWindows_ >= 2);
    Info<< "Furthest from settled is " << worst << ", by a factor of " << excess_ << endl;

    if (std::time(nullptr) - lastShown_ < secondsBetweenNews) return;
    lastShown_ = std::time(nullptr);
    char shown[16];
    std::snprintf(shown, sizeof shown, "%.1e", error);
    Info<< "Iteration " << ends.back() << " of the case's solver, error " << shown << endl;
}


scalar settling::leapLength(const std::vector<yardstick>& watched)
{
    scalar first = ROOTVSMALL, second = ROOTVSMALL, both = 0, fastest = ROOTVSMALL;
    for (const yardstick& each : watched)
    {
        if (!means[0].count(each.name)) continue;
        const scalar scale = scaleOf(each);
        const scalarField before(rate(each.name, 1)/scale), after(rate(each.name, 2)/scale);
        first += meanOf(sqr(before));
        second += meanOf(sqr(after));
        both += meanOf(before*after);
        fastest = max(fastest, sizeOf(after));
    }
    const scalar window = middle(2) - middle(1), ratio = both/first;
    const scalar alignment = both/Foam::sqrt(first)/Foam::sqrt(second);
    const bool isFast = ratio < Foam::exp(-1/shortestTime);
    if (alignment < straight || isFast) return 0;

    // Leaps can feed a swing. Then each must wait longer than the last, until that has died away.
    if (fastest > slowestAtALeap_ && !hasWaited_)
    {
        hasWaited_ = true;
        shortestWindow_ = 2*window;
        return 0;
    }
    if (!hasWaited_) shortestWindow_ = max(firstWindow, label(2*window/3));
    hasWaited_ = false;
    slowestAtALeap_ = min(slowestAtALeap_, fastest);

    // A run cannot know a time that is much longer than itself, or than its path takes to turn.
    const scalar turning = window/(Foam::acos(min(alignment, scalar(1))) + SMALL);
    const scalar longest = min(max(ends.back() + leapt_, slowest_), 2*turning);
    const scalar time = timeConstant(ratio, longest/window);
    // A rate that does not fall belongs to a front that travels, or to a growth.
    if (ratio < 1) findings_.set("slowest", slowest_ = max(time, 0.7*slowest_));
    return min(time*Foam::exp(-window/time), min(0.7*turning, longestLeap/fastest));
}

}
