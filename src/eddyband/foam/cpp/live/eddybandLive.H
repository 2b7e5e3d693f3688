// The models that a case selects in its dictionary RAS: stock ones, with the closure of liveSST.H.

#ifndef eddybandLive_H
#define eddybandLive_H

#include "liveSST.H"

#include "kOmegaSST.H"
#include "kOmegaSSTLM.H"

namespace Foam
{

// Without its coefficients a model would be the stock one, under our name. So this must find them.
inline void announce(const word& stock, const dictionary& RAS)
{
    Info<< stock << " with eddyband's closure, at a gain of "
        << RAS.subDict("eddybandLiveCoeffs").lookupOrDefault<scalar>("gain", 1) << endl;
}


template<class Basic>
class eddybandLive : public liveSST<RASModels::kOmegaSST<Basic>, Basic>
{
public:

    TypeName("eddybandLive");

    template<class... Arguments>
    explicit eddybandLive(const Arguments&... arguments)
    :
        liveSST<RASModels::kOmegaSST<Basic>, Basic>(arguments...)
    {
        announce("k-omega SST", this->subDict("RAS"));
    }
};


template<class Basic>
class eddybandLiveLM : public liveSST<RASModels::kOmegaSSTLM<Basic>, Basic>
{
public:

    TypeName("eddybandLiveLM");

    template<class... Arguments>
    explicit eddybandLiveLM(const Arguments&... arguments)
    :
        liveSST<RASModels::kOmegaSSTLM<Basic>, Basic>(arguments...)
    {
        announce("k-omega SST and Langtry and Menter's transition model,", this->subDict("RAS"));
    }
};

}

#endif
