// The live closure in one cell. It knows nothing of OpenFOAM; closure/live.py is its twin.
//
// Four outputs correct k-omega SST:
//
//     destruction   omega's destruction is multiplied by exp(output)
//     source        k gains output*epsilon. omega does not, which would reverse the effect.
//     viscosity     nut is multiplied by exp(output)
//     quadratic     the coefficient of Spalart's (2000) quadratic stress
//
// Each comes from a raw value r, which is a constant plus kernels on twelve features, and is bounded
// as r/sqrt(1 + (r/limit)^2). A kernel is zero beyond its radii, so that far from the training data
// the constant is left. The first three outputs are multiplied by the shield, which is zero in wall
// layers that are in equilibrium. There `friction` takes the place of the third.

#ifndef eddyband_formulas_H
#define eddyband_formulas_H

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

namespace eddyband
{

// Coefficients hold for one version of these formulas. Any change of a value needs a new one.
constexpr int formulasVersion = 1;

constexpr int featureCount = 12;
enum Output { destruction, source, viscosity, quadratic, outputCount };

typedef std::array<double, 3> Vector;
typedef std::array<double, featureCount> Features;
typedef std::array<double, outputCount> Outputs;

struct Cell
{
    Vector U;          // relative to the nearest wall
    Vector gradU[3];   // gradU[i][j] is dU_j/dx_i
    Vector gradK, gradOmega;
    double k, omega, nu;
    double y;          // the wall distance. Without a wall, any huge number of either sign.
    double roughness;  // the nearest wall's z0
    bool besideWall;
};

// Several kernels side by side, so that the compiler can work on them at once. With z for the
// features over the radii, 1 - distance^2 is offset + slopes.z - z.z. Those that only fill a block
// have no weight.
struct KernelBlock
{
    static constexpr int size = 8;
    double offsets[size], slopes[featureCount][size], weights[outputCount][size];
};

// Kernels of the same radii.
struct KernelSet
{
    Features inverseRadii;
    std::vector<KernelBlock> blocks;
    int count;
    bool actsOn[outputCount];

    void add(const double* centre, const Outputs& weights)
    {
        const int k = count++ % KernelBlock::size;
        if (k == 0) blocks.push_back({});
        KernelBlock& block = blocks.back();
        block.offsets[k] = 1;
        for (int f = 0; f < featureCount; ++f)
        {
            const double z = centre[f]*inverseRadii[f];
            block.offsets[k] -= z*z;
            block.slopes[f][k] = 2*z;
        }
        for (int n = 0; n < outputCount; ++n)
        {
            block.weights[n][k] = weights[n];
            actsOn[n] |= weights[n] != 0;
        }
    }
};

struct Coefficients
{
    Outputs constants;
    std::vector<KernelSet> sets;
    double friction;

    void addKernel(const double* centre, const double* radii, const Outputs& weights)
    {
        KernelSet alike{};
        for (int f = 0; f < featureCount; ++f) alike.inverseRadii[f] = 1/radii[f];
        if (sets.empty() || sets.back().inverseRadii != alike.inverseRadii) sets.push_back(alike);
        sets.back().add(centre, weights);
    }
};

constexpr double betaStar = 0.09, kappa = 0.41;
constexpr double stressRatio = 0.3;  // -uv/k and S/omega in equilibrium: the root of betaStar

inline double square(double a) { return a*a; }

inline double dot(const Vector& a, const Vector& b) { return a[0]*b[0] + a[1]*b[1] + a[2]*b[2]; }

// From 0 to 1 as a goes from 0 to infinity, by way of a half at 1.
inline double on(double a) { return a*a/(1 + a*a); }

// Two ways into (-1, 1): for a positive value against its usual size, and for one of either sign.
inline double contrast(double a, double size) { return (a - size)/(a + size); }
inline double squash(double a, double size) { return a/std::sqrt(a*a + size*size); }


// What the shield and the features have in common.
struct Scales
{
    double strain2, rotation2;  // 2 S:S and 2 W:W
    double speed;               // which does not vanish in the eye of a bubble
    double length;              // k^1.5/epsilon
    double y;                   // no more than 20 lengths: a wall further off is as good as none

    explicit Scales(const Cell& c) : strain2(0), rotation2(0)
    {
        for (int i = 0; i < 3; ++i)
        {
            for (int j = 0; j < 3; ++j)
            {
                strain2 += 0.5*square(c.gradU[i][j] + c.gradU[j][i]);
                rotation2 += 0.5*square(c.gradU[i][j] - c.gradU[j][i]);
            }
        }
        speed = std::sqrt(dot(c.U, c.U) + 0.01*c.k);
        length = std::sqrt(c.k)/(betaStar*c.omega);
        y = 1/std::sqrt(1/square(c.y) + 1/square(20*length));
    }
};


// The law of the wall that passes through a cell's own speed and wall distance.
struct WallLaw
{
    double uPlus;
    double shear;  // y+ du+/dy+

    WallLaw(const Cell& c, const Scales& s)
    {
        // A blend of the viscous sublayer and a fit to the log law, both in terms of u+ y+.
        const double Re = s.speed*s.y/c.nu;
        const double viscous = std::sqrt(Re), logarithmic = 2.21*std::log(Re + 3);
        const double viscousPart = 1/(1 + square(square(viscous/logarithmic)));
        uPlus = viscous*std::sqrt(std::sqrt(viscousPart));
        const double exponent = 0.5*viscousPart + (1 - viscousPart)*2.21/logarithmic*Re/(Re + 3);
        shear = uPlus*exponent/(1 - exponent);
        if (c.roughness > 0)
        {
            const double ratio = c.roughness/s.y;
            uPlus = -std::log((std::exp(-kappa*uPlus) + ratio)/(1 + ratio))/kappa;
        }
    }
};


// Open where both k and the strain exceed what the law of the wall gives. More mixing raises the
// first and lowers the second, so no correction of either sign can hold the shield open by itself.
inline double shield(const Cell& c, const Scales& s)
{
    if (c.besideWall) return 0;
    const WallLaw law(c, s);
    const double perFrictionVelocity = law.uPlus/s.speed;
    const double energy = stressRatio*c.k*square(perFrictionVelocity);
    const double ofEnergy = (energy - 1.25)/0.5;
    if (ofEnergy <= 0) return 0;

    // Both are about 1 in the log layer. Further out, a plate has more strain but far less energy.
    const double strain = std::sqrt(s.strain2)*s.y*perFrictionVelocity/law.shear;
    const double ofStrain = std::max(strain - 1.1, 0.0)/0.35;
    const double turbulent = on(std::sqrt(c.k)*s.y/(30*c.nu))*on(c.k/(3*c.omega*c.nu));
    return on(ofEnergy*(1 + 0.5*ofEnergy))*on(ofStrain)*turbulent;
}


// None needs the pressure, which is not the same field in every solver, nor the corrected nut.
inline Features features(const Cell& c, const Scales& s)
{
    const double rate = stressRatio*c.omega, epsilon = betaStar*c.k*c.omega;
    const Vector gradSpeed
    {{
        dot(c.gradU[0], c.U)/s.speed, dot(c.gradU[1], c.U)/s.speed, dot(c.gradU[2], c.U)/s.speed
    }};
    return
    {{
        contrast(s.strain2, square(rate)),
        squash(s.rotation2 - s.strain2, 0.3*(s.rotation2 + s.strain2) + square(0.1*rate)),
        contrast(s.length, s.y),
        contrast(dot(c.gradK, c.gradK)*square(s.length), square(2*c.k)),
        contrast(std::sqrt(c.k)*s.y/c.nu, 500),
        contrast(c.k/(c.omega*c.nu), 100),
        squash(dot(c.gradK, c.gradOmega)*square(s.length), 2*c.k*c.omega),
        squash(dot(c.U, c.gradK), epsilon),
        squash(dot(c.U, gradSpeed)/s.speed, 0.1*rate),
        contrast(c.k, 0.03*square(s.speed)),
        contrast(std::sqrt(s.strain2)*s.y, s.speed),
        squash(dot(c.gradK, gradSpeed)*s.length, 2*c.k*rate)
    }};
}


constexpr int lanes = 4;
typedef double Lanes __attribute__((vector_size(lanes*sizeof(double)), aligned(8), may_alias));

inline const Lanes& at(const double* first) { return *reinterpret_cast<const Lanes*>(first); }

// Where the processor has wider vectors, they give the same result in half the time.
#if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__)
__attribute__((target_clones("avx2", "default")))
#endif
static void addKernels(const KernelSet& set, const Features& x, Outputs& sum)
{
    Features z;
    double z2 = 0;
    for (int f = 0; f < featureCount; ++f) z2 += square(z[f] = x[f]*set.inverseRadii[f]);
    Lanes sums[outputCount] = {};
    for (const KernelBlock& block : set.blocks)
    {
        for (int k = 0; k < KernelBlock::size; k += lanes)
        {
            Lanes inside = at(block.offsets + k) - z2;
#pragma GCC unroll 12
            for (int f = 0; f < featureCount; ++f) inside += z[f]*at(block.slopes[f] + k);
            inside = inside > 0 ? inside : Lanes{};
            const Lanes height = inside*inside*inside;
#pragma GCC unroll 4
            for (int n = 0; n < outputCount; ++n)
            {
                if (set.actsOn[n]) sums[n] += height*at(block.weights[n] + k);
            }
        }
    }
    for (int n = 0; n < outputCount; ++n) sum[n] += sums[n][0] + sums[n][1] + sums[n][2] + sums[n][3];
}


inline Outputs outputs(const Cell& c, const Coefficients& coefficients)
{
    const Scales s(c);
    const double open = shield(c, s);
    Outputs result = coefficients.constants;
    if (!coefficients.sets.empty())
    {
        const Features x = features(c, s);
        for (const KernelSet& set : coefficients.sets)
        {
            if (open > 0 || set.actsOn[quadratic]) addKernels(set, x, result);
        }
    }

    const Outputs limits{{1.5, 1.0, 0.8, 1.0}};
    for (int n = 0; n < outputCount; ++n)
    {
        const double share = n == quadratic ? 1 : open;
        result[n] *= share > 0 ? share/std::sqrt(1 + square(result[n]/limits[n])) : 0;
    }
    result[viscosity] += (1 - open)*coefficients.friction;
    return result;
}


// What the quadratic term adds to the Reynolds stress, over nut and its coefficient. It has no
// trace, and does no work on the mean flow. omega keeps it smooth where the gradient vanishes.
inline std::array<Vector, 3> quadraticStress(const Vector (&gradU)[3], double omega)
{
    Vector strain[3], rotation[3];
    double size2 = square(0.01*omega);
    for (int i = 0; i < 3; ++i)
    {
        for (int j = 0; j < 3; ++j)
        {
            strain[i][j] = gradU[j][i] + gradU[i][j];
            rotation[i][j] = gradU[j][i] - gradU[i][j];
            size2 += square(gradU[i][j]);
        }
    }
    const double perSize = 1/std::sqrt(size2);
    std::array<Vector, 3> stress;
    for (int i = 0; i < 3; ++i)
    {
        for (int j = 0; j < 3; ++j)
        {
            stress[i][j] = perSize*(dot(rotation[i], strain[j]) + dot(rotation[j], strain[i]));
        }
    }
    return stress;
}

}

#endif
