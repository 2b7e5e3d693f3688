// For simpleFoam, pimpleFoam, interFoam and their like, and the module incompressibleFluid.

#include "incompressibleModels.H"

#include "eddybandLive.H"

namespace Foam
{

typedef eddybandLive<incompressibleBasic> incompressibleLive;
typedef eddybandLiveLM<incompressibleBasic> incompressibleLiveLM;

defineNamedTemplateTypeNameAndDebug(incompressibleLive, 0);
defineNamedTemplateTypeNameAndDebug(incompressibleLiveLM, 0);

static incompressibleRAS::adddictionaryConstructorToTable<incompressibleLive> plain;
static incompressibleRAS::adddictionaryConstructorToTable<incompressibleLiveLM> transitional;

}
