// For rhoSimpleFoam, buoyantSimpleFoam, chtMultiRegionFoam and their like.

#include "turbulentFluidThermoModel.H"

#include "eddybandLive.H"

namespace Foam
{

typedef eddybandLive<EddyDiffusivity<compressible::turbulenceModel>> compressibleLive;
typedef eddybandLiveLM<EddyDiffusivity<compressible::turbulenceModel>> compressibleLiveLM;

defineNamedTemplateTypeNameAndDebug(compressibleLive, 0);
defineNamedTemplateTypeNameAndDebug(compressibleLiveLM, 0);

static compressible::RASModel::adddictionaryConstructorToTable<compressibleLive> plain;
static compressible::RASModel::adddictionaryConstructorToTable<compressibleLiveLM> transitional;

}
