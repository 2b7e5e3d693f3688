// The base class of a line's compressible models, and the class in whose table they are selected.

#ifndef eddyband_compressibleModels_H
#define eddyband_compressibleModels_H

#ifdef FOUNDATION
    #include "compressibleMomentumTransportModels.H"
#else
    #include "turbulentFluidThermoModel.H"
#endif

namespace Foam
{

#ifdef FOUNDATION
typedef compressibleMomentumTransportModel compressibleBasic;
#else
typedef EddyDiffusivity<compressible::turbulenceModel> compressibleBasic;
#endif

typedef RASModel<compressibleBasic> compressibleRAS;

}

#endif
