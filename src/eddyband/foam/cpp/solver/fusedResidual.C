#include "fusedResidual.H"

#include "cyclicFvPatch.H"
#include "mixedFvPatchFields.H"
#include "symmetryFvPatch.H"
#include "symmetryPlaneFvPatch.H"
#include "wallDist.H"
#include "wallFvPatch.H"

namespace Foam
{

namespace
{

struct interpolation
{
    scalar weight;

    template<class Type>
    Type operator()(const Type& near, const Type& far) const { return far + weight*(near - far); }
};

}


fusedResidual::fusedResidual(const fvMesh& mesh, solverSST& model)
:
    mesh_(mesh),
    model_(model),
    U_(model.U()),
    p_(mesh.lookupObject<volScalarField>("p")),
    k_(mesh.lookupObject<volScalarField>("k")),
    omega_(mesh.lookupObject<volScalarField>("omega")),
    nut_(mesh.lookupObject<volScalarField>("nut")),
    rAU_(mesh.lookupObject<volScalarField>("rAU")),
    y_(wallDist::New(mesh).y()),
    nu_(model.nu()()[0])
{
    axes_[0] = mesh.solutionD()[0] > 0 ? 0 : 1;
    axes_[1] = mesh.solutionD()[2] > 0 ? 2 : 1;
    schemes_[u] = schemes_[v] = planarSchemes(mesh, "U", mesh.laplacianScheme("laplacian(nuEff,U)"));
    schemes_[p] = planarSchemes(mesh, "p", mesh.snGradScheme("snGrad(p)"));
    schemes_[k] = planarSchemes(mesh, "k", mesh.laplacianScheme("laplacian(DkEff,k)"));
    schemes_[omega] =
        planarSchemes(mesh, "omega", mesh.laplacianScheme("laplacian(DomegaEff,omega)"));
    for (const planarSchemes& s : schemes_) anyLimited_ |= s.limited || s.upwindLimited;

    const auto& C = mesh.C();
    forAll(mesh.neighbour(), i)
    {
        const label near = mesh.owner()[i], far = mesh.neighbour()[i];
        faces_.push_back
        ({
            near, far, far, side::inner, false,
            mesh.weights()[i], mesh.magSf()[i], mesh.nonOrthDeltaCoeffs()[i],
            inPlane(mesh.Sf()[i]), inPlane(mesh.nonOrthCorrectionVectors()[i]),
            inPlane(mesh.Cf()[i] - C[near]), inPlane(mesh.Cf()[i] - C[far])
        });
    }
    label nodes = mesh.nCells();
    for (const fvPatch& patch : mesh.boundary())
    {
        const label n = patch.index();
        const auto* cyclic = dynamic_cast<const cyclicFvPatch*>(&patch);
        const bool mirror = isA<symmetryFvPatch>(patch) || isA<symmetryPlaneFvPatch>(patch);
        const side open = U_.boundaryField()[n].assignable() ? side::freeFlux : side::fixedFlux;
        const vectorField across(patch.delta());
        forAll(patch, i)
        {
            const label cell = patch.faceCells()[i];
            const vector toFace = patch.Cf()[i] - C[cell];
            faces_.push_back
            ({
                cell, nodes++, cyclic ? cyclic->neighbFvPatch().faceCells()[i] : cell,
                cyclic ? side::cyclic : mirror ? side::mirror : open,
                bool(isA<wallFvPatch>(patch)),
                cyclic ? patch.weights()[i] : 0, patch.magSf()[i],
                cyclic ? mesh.nonOrthDeltaCoeffs().boundaryField()[n][i] : patch.deltaCoeffs()[i],
                inPlane(patch.Sf()[i]),
                inPlane(mesh.nonOrthCorrectionVectors().boundaryField()[n][i]),
                inPlane(toFace), inPlane(toFace - across[i])
            });
        }
    }
    for (auto* list : {&values_, &highest_, &lowest_, &limiters_}) list->resize(nodes);
    for (auto* list : {&plain_, &limited_}) list->resize(nodes);
    closures_.resize(nodes);
    seen_.resize(mesh.nCells());
    balances_.resize(nodes);
    flux_.resize(faces_.size());
    linearisations_.resize(faces_.size());
}


inline tensor fusedResidual::velocityGradient(label cell) const
{
    tensor gradU(Zero);
    for (int n : {u, v})
    {
        for (int along : {0, 1}) gradU(axes_[along], axes_[n]) = gradient(cell, n)[along];
    }
    return gradU;
}


void fusedResidual::gather()
{
    forAll(U_, i)
    {
        values_[i] = {U_[i][axes_[0]], U_[i][axes_[1]], p_[i], k_[i], omega_[i]};
    }
    forBoundary([&](label n, label i, const face& f)
    {
        const vector2D U = inPlane(U_.boundaryField()[n][i]);
        const auto at = [&](const volScalarField& field) { return field.boundaryField()[n][i]; };
        values_[f.far] = f.kind == side::cyclic
            ? values_[f.source]
            : values{U.x(), U.y(), at(p_), at(k_), at(omega_)};
    });
}


void fusedResidual::differentiate()
{
    gradients zero;
    zero.fill(vector2D(0, 0));
    std::fill(plain_.begin(), plain_.end(), zero);
    for (const face& f : faces_)
    {
        for (int n = 0; n < unknowns; ++n)
        {
            const scalar far = values_[f.far][n];
            const vector2D through = f.S*(far + f.weight*(values_[f.near][n] - far));
            plain_[f.near][n] += through;
            plain_[f.far][n] -= through;
        }
    }
    const scalarField& volumes = mesh_.V();
    forAll(volumes, i)
    {
        for (vector2D& g : plain_[i]) g *= 1/volumes[i];
    }
    if (anyLimited_)
    {
        if (!smooth_) limit();
        forAll(volumes, i)
        {
            for (int n = 0; n < unknowns; ++n) limited_[i][n] = limiters_[i][n]*plain_[i][n];
        }
    }

    // On a boundary the gradient is the cell's, but for its normal part.
    forBoundary([&](label, label, const face& f)
    {
        const vector2D normal = f.S/f.area;
        for (auto* all : {&plain_, &limited_})
        {
            gradients& g = (*all)[f.far] = (*all)[f.source];
            if (f.kind == side::cyclic) continue;
            const vector2D ofNormalU = normal.x()*g[u] + normal.y()*g[v];
            for (int n = 0; n < unknowns; ++n)
            {
                if (f.kind == side::mirror && n <= v) g[n] -= normal[n]*ofNormalU;
                g[n] += normal*(f.delta*(values_[f.far][n] - values_[f.near][n]) - (normal & g[n]));
            }
        }
    });
}


// The factor on each gradient with which no face value lies outside the range of the cell's neighbours.
void fusedResidual::limit()
{
    highest_ = lowest_ = values_;
    for (const face& f : faces_)
    {
        for (int n = 0; n < unknowns; ++n)
        {
            highest_[f.near][n] = max(highest_[f.near][n], values_[f.far][n]);
            lowest_[f.near][n] = min(lowest_[f.near][n], values_[f.far][n]);
            highest_[f.far][n] = max(highest_[f.far][n], values_[f.near][n]);
            lowest_[f.far][n] = min(lowest_[f.far][n], values_[f.near][n]);
        }
    }
    std::fill(limiters_.begin(), limiters_.end(), values{1, 1, 1, 1, 1});
    const auto restrain = [&](label node, const vector2D& toFace)
    {
        for (int n = 0; n < unknowns; ++n)
        {
            const scalar change = toFace & plain_[node][n];
            const scalar slack = schemes_[n].slack*(highest_[node][n] - lowest_[node][n]);
            const scalar room = (change > 0 ? highest_ : lowest_)[node][n] - values_[node][n]
                + (change > 0 ? slack : -slack);
            if (mag(change) > max(mag(room), SMALL))
            {
                limiters_[node][n] = min(limiters_[node][n], room/change);
            }
        }
    };
    for (const face& f : faces_)
    {
        restrain(f.near, f.fromNear);
        restrain(f.far, f.fromFar);
    }
}


inline bool fusedResidual::hasChanged(label cell)
{
    closureInputs now;
    scalar* next = now.data();
    for (int n : {u, v, k, omega})
    {
        *next++ = values_[cell][n];
        *next++ = gradient(cell, n).x();
        *next++ = gradient(cell, n).y();
    }
    if (now == seen_[cell]) return false;
    seen_[cell] = now;
    return true;
}


// One colour of a Jacobian leaves three cells in four as they were.
void fusedResidual::close(bool probing)
{
    const auto blend = [&](label node, scalar y)
    {
        const vector2D &du = gradient(node, u), &dv = gradient(node, v);
        const scalar S2 = 2*(sqr(du.x()) + sqr(dv.y())) + sqr(du.y() + dv.x());
        const scalar alignment = gradient(node, k) & gradient(node, omega);
        closure& c = closures_[node];
        model_.blendAt
        (
            values_[node][k], values_[node][omega], S2, alignment, y, nu_,
            c.nut, c.F1, c.crossDiffusion
        );
    };
    const auto diffuse = [&](closure& c)
    {
        c.kDiffusivity = nu_ + model_.alphaKAt(c.F1)*c.nut;
        c.omegaDiffusivity = nu_ + model_.alphaOmegaAt(c.F1)*c.nut;
    };
    // The explicit part of the stress: `stress[n] & S` is the flux of momentum component n.
    const auto strain = [&](label node, const symmTensor& extra)
    {
        const vector2D &du = gradient(node, u), &dv = gradient(node, v);
        const scalar nuEff = nu_ + closures_[node].nut, bulk = (2.0/3.0)*(du.x() + dv.y());
        const tensor t(extra);
        const auto row = [&](int n) { return inPlane(t.row(axes_[n])); };
        closures_[node].stress[u] = row(u) - nuEff*vector2D(du.x() - bulk, dv.x());
        closures_[node].stress[v] = row(v) - nuEff*vector2D(du.y(), dv.y() - bulk);
    };

    liveClosure& live = model_.closure;
    const auto extraStress = [&](label cell)
    {
        const symmTensor fixed = 2*k_[cell]*model_.bDelta[cell];
        return live.active() ? fixed + model_.stress[cell] : fixed;
    };

    if (live.active()) model_.stress.setSize(U_.size());
    forAll(U_, i)
    {
        closures_[i].HbyA = inPlane(U_[i]) + rAU_[i]*gradient(i, p);
        if (!hasChanged(i) && probing) continue;
        blend(i, y_[i]);
        if (live.active())
        {
            const tensor gradU = velocityGradient(i);
            live.update(i, gradU, inSpace(gradient(i, k)), inSpace(gradient(i, omega)), nu_);
            closures_[i].nut *= live.viscosity[i];
            model_.stress[i] = live.stress(i, gradU, closures_[i].nut);
        }
        diffuse(closures_[i]);
        strain(i, extraStress(i));
    }
    forBoundary([&](label n, label i, const face& f)
    {
        closure& c = closures_[f.far] = closures_[f.source];
        if (f.kind == side::cyclic) return;
        blend(f.far, y_.boundaryField()[n][i]);
        const fvPatchScalarField& nut = nut_.boundaryField()[n];
        if (const auto* mixed = dynamic_cast<const mixedFvPatchScalarField*>(&nut))
        {
            c.nut = interpolation{mixed->valueFraction()[i]}(mixed->refValue()[i], closures_[f.near].nut);
        }
        else if (!isA<calculatedFvPatchScalarField>(nut))
        {
            c.nut = nut.fixesValue() ? nut[i] : closures_[f.near].nut;
        }
        diffuse(c);
        symmTensor extra = extraStress(f.near);
        if (f.wall || f.kind == side::mirror)
        {
            const vector normal = mesh_.Sf().boundaryField()[n][i]/f.area;
            extra = (normal & extra & normal)*sqr(normal);
        }
        strain(f.far, extra);
        if (f.kind != side::freeFlux) c.HbyA = vector2D(values_[f.far][u], values_[f.far][v]);
    });
}


// limitedLinear's fraction of the linear weight, for the unknowns first to last taken as one vector.
inline scalar fusedResidual::limiter(const face& f, scalar phi, int first, int last) const
{
    const label upwind = phi > 0 ? f.near : f.far;
    const vector2D across = f.fromNear - f.fromFar;
    scalar ofFace = 0, ofCell = 0;
    for (int n = first; n <= last; ++n)
    {
        const scalar jump = values_[f.far][n] - values_[f.near][n];
        const scalar along = first == last ? 1 : jump;
        ofFace += along*jump;
        ofCell += along*(across & gradient(upwind, n));
    }
    const scalar ratio =
        mag(ofCell) >= 1000*mag(ofFace) ? 1000*sign(ofCell)*sign(ofFace) : ofCell/ofFace;
    return max(min(schemes_[first].twoByK*(2*ratio - 1), 1.0), 0.0);
}


// The values that a flux carries between two cells. Returns the implicit weight of the near one.
inline scalar fusedResidual::convect
(
    const face& f, scalar phi, int first, int last, values& carried
) const
{
    typedef planarSchemes::weighting weighting;
    const planarSchemes& s = schemes_[first];
    const scalar linearShare =
        s.weights == weighting::upwind ? 0
      : s.weights == weighting::linear ? 1
      : s.weights == weighting::blended ? 0.75
      : limiter(f, phi, first, last);
    const interpolation mean{linearShare*f.weight + (1 - linearShare)*(phi >= 0)};
    const values &near = values_[f.near], &far = values_[f.far];
    for (int n = first; n <= last; ++n) carried[n] = mean(near[n], far[n]);
    if (s.extrapolation == 0) return mean.weight;

    const label upwind = phi > 0 ? f.near : f.far;
    const vector2D& toFace = phi > 0 ? f.fromNear : f.fromFar;
    values extra;
    scalar size = 0, room = 0;
    for (int n = first; n <= last; ++n)
    {
        extra[n] = toFace & gradient(upwind, n, s.upwindLimited);
        size += sqr(extra[n]);
        room += extra[n]*(interpolation{f.weight}(near[n], far[n]) - values_[upwind][n]);
    }
    // linearUpwindV goes no further than linear interpolation would.
    const scalar part = s.asVector && size > room ? max(room, 0.0)/(size + VSMALL) : s.extrapolation;
    for (int n = first; n <= last; ++n) carried[n] += part*extra[n];
    return mean.weight;
}


// The smooth form of limitedLinear goes half way from upwind to linearUpwind. An offset, kept from
// the last exact evaluation, gives it the same value there. Where the field is so steep that
// extrapolation outweighs the value, as omega is before a leading edge, the limiter stays: the smooth
// form would tie the cell to a neighbour that is hundreds of times as large.
inline void fusedResidual::convectScalar(const face& f, scalar phi, int n, values& carried)
{
    if (schemes_[n].weights != planarSchemes::weighting::limited)
    {
        convect(f, phi, n, n, carried);
        return;
    }
    linearisation& kept = linearisations_[&f - faces_.data()];
    if (!smooth_) kept.forward = phi > 0;
    const label upwind = kept.forward ? f.near : f.far;
    const vector2D& toFace = kept.forward ? f.fromNear : f.fromFar;
    const scalar rise = toFace & gradient(upwind, n);
    const scalar smooth = values_[upwind][n] + 0.5*rise;
    if (smooth_ && !kept.steep[n - k])
    {
        carried[n] = smooth + kept.offset[n - k];
        return;
    }
    convect(f, phi, n, n, carried);
    if (!smooth_)
    {
        kept.offset[n - k] = carried[n] - smooth;
        kept.steep[n - k] = mag(rise) > values_[upwind][n];
    }
}


// The normal gradients times the face's area, with their non-orthogonal correction.
inline void fusedResidual::slopes(const face& f, int first, int last, values& slope) const
{
    const interpolation mean{f.weight};
    values extra;
    scalar plainSize = 0, extraSize = 0;
    for (int n = first; n <= last; ++n)
    {
        slope[n] = f.delta*(values_[f.far][n] - values_[f.near][n]);
        extra[n] = f.skew & mean(gradient(f.near, n), gradient(f.far, n));
        plainSize += sqr(slope[n]);
        extraSize += sqr(extra[n]);
    }
    scalar part = schemes_[first].correction;
    if (part > 0 && part < 1)
    {
        part = min(part*Foam::sqrt(plainSize)/((1 - part)*Foam::sqrt(extraSize) + SMALL), 1.0);
    }
    for (int n = first; n <= last; ++n) slope[n] = f.area*(slope[n] + part*extra[n]);
}


// Inlined throughout, the loops over unknowns have constant bounds, and unroll.
__attribute__((flatten)) void fusedResidual::transport()
{
    std::fill(balances_.begin(), balances_.end(), balance{});
    scalar* flux = flux_.data();
    for (const face& f : faces_)
    {
        const closure &a = closures_[f.near], &b = closures_[f.far];
        const interpolation mean{f.weight};
        values slope, carried = values_[f.far];
        slopes(f, u, v, slope);
        slopes(f, p, p, slope);
        slopes(f, k, k, slope);
        slopes(f, omega, omega, slope);
        const scalar phi = *flux++ =
            (f.S & mean(a.HbyA, b.HbyA)) - mean(rAU_[f.near], rAU_[f.source])*slope[p];

        const scalar nuEff = nu_ + mean(a.nut, b.nut);
        if (f.kind == side::inner || f.kind == side::cyclic)
        {
            const scalar weight = convect(f, phi, u, v, carried);
            convectScalar(f, phi, k, carried);
            convectScalar(f, phi, omega, carried);

            const scalar conductance = nuEff*f.area*f.delta;
            const scalar ofFar = conductance - (1 - weight)*phi, ofNear = conductance + weight*phi;
            balances_[f.near].diagonal += ofFar;
            balances_[f.near].offDiagonal += mag(ofFar);
            balances_[f.far].diagonal += ofNear;
            balances_[f.far].offDiagonal += mag(ofNear);
        }

        const values through
        {{
            phi*carried[u] - nuEff*slope[u] + (f.S & mean(a.stress[u], b.stress[u])),
            phi*carried[v] - nuEff*slope[v] + (f.S & mean(a.stress[v], b.stress[v])),
            phi,
            phi*carried[k] - mean(a.kDiffusivity, b.kDiffusivity)*slope[k],
            phi*carried[omega] - mean(a.omegaDiffusivity, b.omegaDiffusivity)*slope[omega]
        }};
        for (int n = 0; n < unknowns; ++n)
        {
            balances_[f.near].flux[n] += through[n];
            balances_[f.far].flux[n] -= through[n];
        }
    }
}


// 1/A of the momentum matrix, relaxed as fvMatrix::relax() does it.
void fusedResidual::weighFlux(scalarField& rAU) const
{
    scalarField dominant(U_.size()), extra(U_.size(), 0);
    forAll(dominant, i) dominant[i] = balances_[i].diagonal + !schemes_[u].bounded*balances_[i].flux[p];

    vectorField ofValue, ofGradient;
    forBoundary([&](label n, label i, const face& f)
    {
        if (f.kind == side::cyclic) return;
        if (i == 0)
        {
            ofValue = U_.boundaryField()[n].valueInternalCoeffs(mesh_.boundary()[n].weights());
            ofGradient = U_.boundaryField()[n].gradientInternalCoeffs();
        }
        const scalar phi = flux_[&f - faces_.data()];
        const vector own = phi*ofValue[i] - (nu_ + closures_[f.far].nut)*f.area*ofGradient[i];
        dominant[f.near] += cmptMax(cmptMag(own)) - phi;
        extra[f.near] += cmptAv(own) - cmptMin(own);
    });

    const scalar relaxation = mesh_.relaxEquation("U") ? mesh_.equationRelaxationFactor("U") : 1;
    const scalarField& volumes = mesh_.V();
    forAll(rAU, i)
    {
        rAU[i] = volumes[i]/(max(mag(dominant[i]), balances_[i].offDiagonal)/relaxation + extra[i]);
    }
}


bool fusedResidual::hasLimiters() const
{
    const auto limited = planarSchemes::weighting::limited;
    return anyLimited_ || schemes_[k].weights == limited || schemes_[omega].weights == limited;
}


void fusedResidual::evaluate
(
    std::map<std::string, scalarField>& results, surfaceScalarField& phi, bool smooth
)
{
    smooth_ = smooth;
    const auto wallG = model_.updateWalls(results["wallMismatch"]);
    gather();
    differentiate();
    close(results.at("probing")[0]);
    transport();
    weighFlux(results.at("nextRAU"));
    auto& boundaryFlux = phi.boundaryFieldRef();
    forBoundary([&](label n, label i, const face& f) { boundaryFlux[n][i] = flux_[&f - faces_.data()]; });

    scalarField &ofU = results.at("ofU"), &ofP = results.at("ofP");
    scalarField &ofK = results.at("ofK"), &ofOmega = results.at("ofOmega");
    const scalarField &volumes = mesh_.V(), &G = wallG();
    forAll(volumes, i)
    {
        const values& net = balances_[i].flux;
        const scalar perVolume = 1/volumes[i];
        const auto transported = [&](int n)
        {
            return perVolume*(net[n] - schemes_[n].bounded*net[p]*values_[i][n]);
        };
        for (int n : {u, v}) ofU[3*i + axes_[n]] = transported(n) + gradient(i, p)[n];
        ofP[i] = perVolume*net[p];
        ofK[i] = transported(k);
        ofOmega[i] = transported(omega);

        const tensor gradU = velocityGradient(i);
        const closure& c = closures_[i];
        const scalar production = G[i] < 0 ? c.nut*(gradU && dev(twoSymm(gradU))) : G[i];
        model_.subtractSources
        (
            i, production, gradU, c.nut, c.F1, c.crossDiffusion, ofP[i], ofK[i], ofOmega[i]
        );
    }
}

}
