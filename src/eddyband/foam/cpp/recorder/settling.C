#include "settling.H"

namespace Foam
{

namespace
{

constexpr label windowsPerRun = 6, secondsBetweenNews = 5;
constexpr scalar aligned = 0.3;  // the cosine between two steps of a drift
constexpr scalar leastRatio = 0.5, mostRatio = 0.9;
constexpr label patience = 1000;  // iterations, after which a cycle's mean is taken with its error

scalar meanOf(const scalarField& values)
{
    return gSum(values)/max(returnReduce(values.size(), sumOp<label>()), label(1));
}

// A mean and not an RMS, which a leading edge's few faces would decide.
scalar sizeOf(const scalarField& values) { return meanOf(mag(values)); }

}


settling::settling(scalar tolerance, label shortestWindow)
:
    tolerance_(tolerance), shortestWindow_(shortestWindow), ends{0}
{}


void settling::add(const namedArrays& now, const std::vector<yardstick>& watched, label iteration)
{
    for (const auto& array : now)
    {
        scalarField& sum = sum_[array.first];
        if (sum.empty()) sum.setSize(array.second.size(), 0);
        sum += array.second;
    }
    ++samples_;
    if (iteration - windowStart_ < max(shortestWindow_, iteration/windowsPerRun)) return;

    for (auto& array : sum_) array.second /= samples_;
    means.push_back(std::move(sum_));
    ends.push_back(iteration);
    sum_.clear();
    samples_ = 0;
    windowStart_ = iteration;
    if (means.size() > 3)
    {
        means.pop_front();
        ends.pop_front();
    }
    if (means.size() == 3) judge(now, watched, iteration);
}


void settling::judge(const namedArrays& now, const std::vector<yardstick>& watched, label iteration)
{
    bool drifts = false;
    error = swing = 0;
    for (const yardstick& each : watched)
    {
        if (!means[0].count(each.name)) continue;
        const scalarField& last = means[2].at(each.name);
        const scalarField before(means[1].at(each.name) - means[0].at(each.name));
        const scalarField after(last - means[1].at(each.name));
        const scalar size = sizeOf(last - (each.hasLevel ? meanOf(last) : 0));
        const scalar scale = max(max(size, each.leastScale), ROOTVSMALL)/each.weight;

        const scalar first = sizeOf(before), second = sizeOf(after);
        const scalar ratio = min(max(second/(first + ROOTVSMALL), leastRatio), mostRatio);
        const bool isAligned =
            gSumProd(before, after) > aligned*Foam::sqrt(gSumSqr(before))*Foam::sqrt(gSumSqr(after));
        const scalar left = (isAligned ? second*ratio/(1 - ratio) : second)/scale;
        drifts |= isAligned && left > tolerance_;
        error = max(error, left);
        swing = max(swing, sizeOf(now.at(each.name) - last)/scale);
    }
    // One window may look calm at the turning point of a slow swing.
    calmWindows_ = drifts ? 0 : calmWindows_ + 1;
    settled = error < tolerance_ || (iteration >= patience && calmWindows_ >= 2);

    if (std::time(nullptr) - lastShown_ < secondsBetweenNews) return;
    lastShown_ = std::time(nullptr);
    Info<< "Iteration " << iteration << " of the case's solver, error "
        << word::printf("%.1e", error).c_str() << endl;
}

}
