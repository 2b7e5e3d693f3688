// For rhoSimpleFoam, buoyantSimpleFoam, chtMultiRegionFoam and their like, and the module fluid.

#include "compressibleModels.H"

#include "eddybandLive.H"

namespace Foam
{

typedef eddybandLive<compressibleBasic> compressibleLive;
typedef eddybandLiveLM<compressibleBasic> compressibleLiveLM;

defineNamedTemplateTypeNameAndDebug(compressibleLive, 0);
defineNamedTemplateTypeNameAndDebug(compressibleLiveLM, 0);

static compressibleRAS::adddictionaryConstructorToTable<compressibleLive> plain;
static compressibleRAS::adddictionaryConstructorToTable<compressibleLiveLM> transitional;

}
