// A case in memory, whose fields and equations Python reaches through library.C.

#ifndef steadyFlow_H
#define steadyFlow_H

#include "solverSST.H"
#include "flowArrays.H"
#include "fusedResidual.H"

#include "singlePhaseTransportModel.H"

#include <memory>
#include <vector>

namespace Foam
{

class steadyFlow
{
    Time time_;
    fvMesh mesh_;
    volScalarField p_;
    volVectorField U_;
    surfaceScalarField phi_;
    singlePhaseTransportModel transport_;
    solverSST model_;

    // 1/A of the relaxed momentum equation. It weights the Rhie-Chow term of the flux.
    volScalarField rAU_;

    std::unique_ptr<fusedResidual> fused_;

    // What the operations below leave for Python, flattened.
    namedArrays results_;

    template<class Type>
    void keep(const std::string& name, const UList<Type>& values)
    {
        results_[name] = flat(values);
    }

    std::vector<UList<scalar>> boundaryValues();
    void keepBoundaries(const std::string& name);
    void keepClosure();
    void updateBoundaries();
    void updateFlux(const volVectorField& gradP);

public:

    steadyFlow(const fileName& root, const fileName& name);

    // The storage of a field or of a result. It is valid until the next operation.
    UList<scalar> array(const std::string& name);

    void setClosure(const UList<scalar>& numbers) { model_.setClosure(numbers); }

    void geometry() { keepGeometry(U_, phi_, results_); }
    void residuals();
    void fusedResiduals(bool smooth);  // residuals(), which must have run once, done faster
    void diagnostics();
    void frozenStep();
    void write(const fileName& folder);
};

}

#endif
