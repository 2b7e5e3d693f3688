#include "steering.H"

#include "volFields.H"

namespace Foam
{

namespace
{

const label shortestWindow = 10, doneOverWindow = 4;
const label mixingStretch = 5, mixingDepth = 15;

template<class Field>
void changeToNext(const fvMesh& mesh, const word& name)
{
    const word start(Time::timeName(mesh.time().startTime().value()));
    const IOobject next(name + "Next", start, mesh, IOobject::MUST_READ, IOobject::NO_WRITE, false);
    mesh.lookupObjectRef<Field>(name) == Field(next, mesh);
}

}


steering::steering
(
    const fvMesh& mesh, const dictionary& dict, liveClosure& closure, const vectorField& force
)
:
    mesh_(mesh),
    closure_(closure),
    nextCoefficients_(dict.lookupOrDefault("closure", scalarList())),
    flow_(mesh, closure, force),
    defectCorrection_(dict.get<bool>("origin")),
    mixed_(dict.get<bool>("mixed")),
    ramp_(dict.parent().get<label>("rampIterations")),
    mixing_(flow_, mixingDepth),
    rule_(flow_, dict),
    start_(defectCorrection_ ? flow_.get() : scalarField()),
    windowSum_(flow_.get().size(), Zero)
{}


void steering::subtractDefect(label done)
{
    if (done == 1)
    {
        first_ = flow_.get();
        changeToNext<volScalarField>(mesh_, "kDeficit");
        changeToNext<volScalarField>(mesh_, "fade");
        changeToNext<volSymmTensorField>(mesh_, "bDelta");
        closure_.set(nextCoefficients_);
    }
    flow_.undo(start_, first_);
}


void steering::closeWindow(label done)
{
    const scalarField now(flow_.get()), mean(windowSum_/scalar(done - windowBegin_));
    flow_.set(mean);
    for (const word name : {"U", "p", "k", "omega"}) mesh_.lookupObject<regIOobject>(name).write();
    flow_.set(now);
    written_.push_back(mesh_.time().timePath());
    if (written_.size() > stoppingRule::windowsOfHalfARun)
    {
        rmDir(written_.front());
        written_.pop_front();
    }
    windowBegin_ = done;
    windowSum_ = Zero;
    if (rule_.ends(mean, now, done)) mesh_.time().stopAt(Time::saNoWriteNow);
}


void steering::afterIteration()
{
    const Time& time = mesh_.time();
    const label done = time.timeIndex() - time.startTimeIndex();
    if (defectCorrection_) subtractDefect(done);
    windowSum_ += flow_.get();
    if (done - windowBegin_ >= max(shortestWindow, windowBegin_/doneOverWindow)) closeWindow(done);
    if (mixed_ && done > ramp_ && done % mixingStretch == 0) mixing_.mix();
}

}
