// A function object that ends a user's solver when its answers have settled, and then writes the
// arrays that foam/own/record.py reads. Each is a line with its name and size, and then its bytes.
//
//     type        eddybandRecorder;
//     tolerance   1e-3;   // of the answers
//     share       0.04;   // of their change, if that is more
//     leaps       true;
//     iterations  5000;   // at most
//     scalars     (s);    // further fields that must settle
//     geometry    false;  // only in serial

#include "flowArrays.H"
#include "liveClosure.H"
#include "runningSolver.H"
#include "settling.H"
#include "solutionParts.H"

#include "addToRunTimeSelectionTable.H"
#include "fvcGrad.H"
#include "wallDist.H"

#include <fstream>

namespace Foam
{

class eddybandRecorder : public runningSolver
{
    static constexpr label stride = 5;  // iterations from one sample to the next

    const label iterations_;
    const bool wantsGeometry_;
    const wordList scalars_;  // those that other function objects carry along
    IOdictionary findings_;
    settling settling_;

    // The values of a field on the walls, or else on the openings.
    scalarField onFaces(const volScalarField& values, bool walls) const
    {
        DynamicList<scalar> found;
        for (const fvPatch& patch : mesh_.boundary())
        {
            if (isOfKind(patch, walls)) found.append(values.boundaryField()[patch.index()]);
        }
        return scalarField(found);
    }

    static bool isOfKind(const fvPatch& patch, bool walls)
    {
        return walls ? isWall(patch) : isOpening(patch);
    }

    void keepHeat(namedArrays& arrays) const
    {
        const volScalarField* T = field("T");
        if (!T || !field("alphat")) return;
        DynamicList<scalar> flux, conductivity;
        for (const fvPatch& patch : mesh_.boundary())
        {
            if (!isWall(patch)) continue;
            const wallHeat heat = heatOn(patch.index());
            flux.append(heat.flux);
            conductivity.append(heat.conductivity);
        }
        arrays["T"] = T->primitiveField();
        arrays["wallT"] = onFaces(*T, true);
        arrays["openingT"] = onFaces(*T, false);
        arrays["wallHeatFlux"] = flat(flux);
        arrays["wallConductivity"] = flat(conductivity);
    }

    // All that is averaged over a cycle.
    namedArrays sample() const
    {
        namedArrays arrays;
        const volVectorField& U = turbulence().U();  // the absolute one, in a rotating frame too
        arrays["U"] = flat(U.primitiveField());
        for (const wordList& names : {wordList{"p", "k", "omega", "nut"}, scalars_})
        {
            for (const word& name : names)
            {
                if (field(name)) arrays[name] = field(name)->primitiveField();
            }
        }
        keepWallLoads(U, fvc::grad(U)(), *field("p"), effectiveViscosity()(), arrays);
        // The weight of the fluid is no loss.
        keepOpenings(U, *field(field("p_rgh") ? "p_rgh" : "p"), density(), arrays);
        keepHeat(arrays);
        return arrays;
    }

    std::vector<yardstick> watched() const
    {
        const scalar rho = density() ? gAverage(density()->primitiveField()) : 1;
        const scalar head = rho*gAverage(magSqr(turbulence().U().primitiveField())());
        std::vector<yardstick> found
        {
            {"U", false, 0, 1},
            {"k", false, 1e-6*head/rho, 0.25},
            {"wallShear", false, 0, 1},
            {"pressureDifferences", false, 0.1*head, 1},
            {"wallHeatFlux", false, 0, 1}
        };
        for (const wordList& names : {wordList{"T"}, scalars_})
        {
            for (const word& name : names)
            {
                if (!field(name)) continue;
                found.push_back({name, true, 1e-3*largest(*field(name)), 1});
            }
        }
        return found;
    }

    static scalar largest(const volScalarField& values)
    {
        return gMax(mag(values.primitiveField())());
    }

    // What the closure sees, beside the solution.
    void keepGradients(namedArrays& arrays) const
    {
        const volVectorField& U = turbulence().U();
        liveClosure closure(U, *field("k"), *field("omega"), *field("nut"));
        closure.findWalls();
        arrays["closureWalls"] = closure.nearestWalls();
        arrays["gradU"] = flat(fvc::grad(U)().primitiveField());
        arrays["nu"] = turbulence().nu()().primitiveField();
        arrays["stress"] = flat(reynoldsStress()().primitiveField());
        for (const word name : {"p", "k", "omega"})
        {
            arrays["grad_" + name] = flat(fvc::grad(*field(name))().primitiveField());
        }
    }

    // The numbers of the faces, by which the ranks' arrays are joined.
    scalarField faces(bool walls) const
    {
        DynamicList<scalar> found;
        for (const fvPatch& patch : mesh_.boundary())
        {
            if (isOfKind(patch, walls)) forAll(patch, face) found.append(patch.start() + face);
        }
        return scalarField(found);
    }

    scalar highestMachNumber() const
    {
        if (!thermo() || !compressibility()) return 0;
        const volScalarField gamma(thermo()->Cp()/thermo()->Cv());
        const volScalarField squares(magSqr(turbulence().U())**compressibility()/gamma);
        return Foam::sqrt(max(gMax(squares.primitiveField()), scalar(0)));
    }

    // Of a unit of the fluid's volume, on average.
    vector weight() const
    {
        const volScalarField* rho = density() ? density() : field("rhok");
        if (!gravity() || !rho || !field("p_rgh")) return Zero;
        return gravity()->value()*rho->weightedAverage(mesh_.V()).value();
    }

    // All that is watched, or moved by a leap.
    namedArrays followed() const
    {
        namedArrays arrays = sample();
        keepSolution(mesh_, scalars_, arrays);
        // The level rises by far more in a closed room that warms, and moves nothing.
        const scalarField& pressure = arrays["wallPressure"];
        const label faces = returnReduce(pressure.size(), sumOp<label>());
        arrays["pressureDifferences"] = pressure - gSum(pressure)/max(faces, label(1));
        return arrays;
    }

    void follow(label iteration)
    {
        const label toGo = iterations_ - iteration;
        const namedArrays leap = settling_.add(followed(), watched(), iteration, toGo);
        if (!leap.empty()) moveSolution(mesh_, scalars_, leap);
    }

    void record(label iteration) const
    {
        namedArrays arrays = sample();
        if (field("k") && field("omega") && mesh_.foundObject<wallDist>(wallDist::typeName))
        {
            keepGradients(arrays);
        }
        if (wantsGeometry_)
        {
            keepGeometry(turbulence().U(), turbulence().phi()(), arrays);
            arrays["solved"] = flat(vectorField(1, vector(mesh_.solutionD())));
        }
        if (density())
        {
            arrays["rho"] = density()->primitiveField();
            arrays["openingRho"] = onFaces(*density(), false);
        }
        arrays["wallFaces"] = faces(true);
        arrays["openingFaces"] = faces(false);
        arrays["weight"] = flat(vectorField(1, weight()));
        arrays["mach"] = scalarField(1, highestMachNumber());
        arrays["outcome"] = scalarList
        {
            scalar(iteration), scalar(settling_.settled), settling_.error, settling_.swing
        };
        if (settling_.isUnsure()) keepWindows(arrays);

        std::ofstream file(time_.path()/"eddyband.record", std::ios::binary);
        for (const auto& array : arrays)
        {
            file << array.first << ' ' << array.second.size() << '\n';
            file.write(reinterpret_cast<const char*>(array.second.cdata()), array.second.byteSize());
        }
        if (!file.flush())
        {
            FatalErrorInFunction << "Cannot write the record: No space left" << exit(FatalError);
        }
    }

    void keepWindows(namedArrays& arrays) const
    {
        for (const auto& array : sample())
        {
            for (label window = 0; window < 3; ++window)
            {
                const std::string& name = array.first;
                arrays[std::to_string(window) + "/" + name] = settling_.means[window].at(name);
            }
        }
        for (const label end : settling_.ends)
        {
            arrays["windowTimes"].append(time_.startTime().value() + end*time_.deltaTValue());
        }
    }

public:

    TypeName("eddybandRecorder");

    eddybandRecorder(const word& name, const Time& time, const dictionary& entries)
    :
        runningSolver(name, time, entries),
        iterations_(required<label>(entries, "iterations")),
        wantsGeometry_(required<bool>(entries, "geometry")),
        scalars_(required<wordList>(entries, "scalars")),
        findings_
        (
            IOobject
            (
                "eddybandSettling", nameOf(time), "uniform", time,
                IOobject::READ_IF_PRESENT, IOobject::AUTO_WRITE
            )
        ),
        settling_(entries, findings_)
    {
        if (iterations_ == 1) stopAfterWriting();
    }

    // The solver writes in an iteration of its own, so that all which it keeps is written too.
    bool execute() override
    {
        const label iteration = time_.timeIndex() - time_.startTimeIndex();
        if (time_.writeTime())
        {
            record(iteration);
            return true;
        }
        if (iteration == 1) settling_.begin(followed(), watched());
        if (iteration % stride == 0) follow(iteration);
        if (settling_.settled || iteration + 1 >= iterations_) stopAfterWriting();
        return true;
    }

    bool write() override { return true; }
};

defineTypeNameAndDebug(eddybandRecorder, 0);
addToRunTimeSelectionTable(functionObject, eddybandRecorder, dictionary);

}
