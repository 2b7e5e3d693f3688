// The base class of a line's incompressible models, and the class in whose table they are selected.

#ifndef eddyband_incompressibleModels_H
#define eddyband_incompressibleModels_H

#ifdef FOUNDATION
    #include "incompressibleMomentumTransportModels.H"
#else
    #include "turbulentTransportModel.H"
#endif

namespace Foam
{

#ifdef FOUNDATION
typedef incompressibleMomentumTransportModel incompressibleBasic;
#else
typedef incompressible::turbulenceModel incompressibleBasic;
#endif

typedef RASModel<incompressibleBasic> incompressibleRAS;

}

#endif
