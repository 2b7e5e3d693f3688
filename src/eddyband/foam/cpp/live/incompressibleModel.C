// For simpleFoam, pimpleFoam, interFoam and their like.

#include "turbulentTransportModel.H"

#include "eddybandLive.H"

namespace Foam
{

typedef eddybandLive<incompressible::turbulenceModel> incompressibleLive;
typedef eddybandLiveLM<incompressible::turbulenceModel> incompressibleLiveLM;

defineNamedTemplateTypeNameAndDebug(incompressibleLive, 0);
defineNamedTemplateTypeNameAndDebug(incompressibleLiveLM, 0);

static incompressible::RASModel::adddictionaryConstructorToTable<incompressibleLive> plain;
static incompressible::RASModel::adddictionaryConstructorToTable<incompressibleLiveLM> transitional;

}
