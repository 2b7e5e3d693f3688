// A library may load into another release than its own, and would then fail in any way.

#include "foamVersion.H"

#include <cstdio>
#include <cstdlib>

namespace
{

#ifdef FOUNDATION
constexpr int builtFor = FOUNDATION;
int running() { return std::atoi(Foam::FOAMversion); }
#else
constexpr int builtFor = OPENFOAM;
int running() { return Foam::foamVersion::api; }
#endif

// Before the other units' initialisers, and with nothing of OpenFOAM's but one number.
__attribute__((constructor(101))) void refuseAnotherRelease()
{
    if (running() == builtFor) return;
    std::fprintf
    (
        stderr,
        "\n--> FOAM FATAL ERROR:\nlibeddybandLive.so was built for OpenFOAM v%d, and this is v%d.\n"
        "Build it again, as the case's README.eddyband says.\n\nFOAM exiting\n",
        builtFor,
        running()
    );
    std::_Exit(1);
}

}
