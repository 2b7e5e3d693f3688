#include "flowArrays.H"

#include "line.H"
#include "nearestWall.H"

#include "emptyPolyPatch.H"
#include "symmetryPlanePolyPatch.H"
#include "symmetryPolyPatch.H"
#include "wallDist.H"
#include "wedgePolyPatch.H"

namespace Foam
{

namespace
{

// Whether a patch is one of the two sides of a mesh that is one cell thick.
bool isSide(const fvPatch& patch)
{
    if (const auto* cyclic = dynamic_cast<const cyclicFvPatch*>(&patch))
    {
        return patch.size() == patch.boundaryMesh().mesh().nCells()
            && patch.faceCells() == partnerOf(*cyclic).faceCells();
    }
    return isA<emptyPolyPatch>(patch.patch()) || isA<wedgePolyPatch>(patch.patch());
}

// A wall without friction only guides the flow, as a plane of symmetry does.
bool slips(const fvPatchVectorField& U)
{
    return !U.fixesValue() && U.type() != "partialSlip";
}

// A row for each face: patch, cell, centre, area vector, velocity, and whether it slips.
void appendFaces(const fvPatchVectorField& U, DynamicList<scalar>& rows)
{
    const fvPatch& patch = U.patch();
    forAll(patch, face)
    {
        const vector& C = patch.Cf()[face];
        const vector& S = patch.Sf()[face];
        const vector moving = slips(U) ? vector::zero : U[face];
        rows.append(scalarList{scalar(patch.index()), scalar(patch.faceCells()[face])});
        rows.append(scalarList{C[0], C[1], C[2], S[0], S[1], S[2]});
        rows.append(scalarList{moving[0], moving[1], moving[2], scalar(slips(U))});
    }
}

// A row for each corner of each face: the face's number, counted from `first`, and the point.
void appendCorners(const polyPatch& faces, label first, DynamicList<scalar>& rows)
{
    forAll(faces, face)
    {
        for (const label point : faces[face]) rows.append(scalarList{scalar(first + face), scalar(point)});
    }
}

// The distance to the nearest no-slip wall, and its velocity. SST itself goes on using OpenFOAM's
// wall distance, which counts slip walls too.
void keepNearestWalls(const volVectorField& velocity, namedArrays& arrays)
{
    const fvMesh& mesh = velocity.mesh();
    labelHashSet noSlip;
    PtrList<vectorField> velocities(mesh.boundary().size());
    bool anySlips = false, anyMoves = false;
    for (const fvPatchVectorField& U : velocity.boundaryField())
    {
        const label n = U.patch().index();
        velocities.set(n, new vectorField(U));
        if (!isWall(U.patch()) || U.empty()) continue;
        anySlips |= slips(U);
        anyMoves |= !slips(U) && max(mag(U)) > 0;
        if (!slips(U)) noSlip.insert(n);
    }
    arrays["wallDistance"] = flat(wallDist::New(mesh).y().primitiveField());
    arrays["wallVelocity"] = flat(vectorField());
    if (noSlip.size() && (anySlips || anyMoves))
    {
        const nearestWall nearest(mesh, noSlip, velocities);
        if (anySlips) arrays["wallDistance"] = nearest.distance;
        if (anyMoves) arrays["wallVelocity"] = flat(nearest.value);
    }
}

}


bool isOpening(const fvPatch& patch)
{
    if (isA<wallFvPatch>(patch) || polyPatch::constraintType(patch.type())) return false;
    return !isCoupledAway(patch);
}


void keepGeometry(const volVectorField& velocity, const surfaceScalarField& phi, namedArrays& arrays)
{
    const fvMesh& mesh = velocity.mesh();
    arrays["centres"] = flat(mesh.C().primitiveField());
    arrays["volumes"] = flat(mesh.V());
    arrays["points"] = flat(mesh.points());

    DynamicList<scalar> neighbours, walls, wallCorners, openings, mirrors, corners, wedge;
    DynamicList<vector> periods, sides;
    vector inflow(Zero);
    label wallFaces = 0;
    forAll(mesh.neighbour(), face)
    {
        neighbours.append(scalarList{scalar(mesh.owner()[face]), scalar(mesh.neighbour()[face])});
    }
    for (const fvPatchVectorField& U : velocity.boundaryField())
    {
        const fvPatch& patch = U.patch();
        const polyPatch& faces = patch.patch();
        const auto* cyclic = dynamic_cast<const cyclicFvPatch*>(&patch);
        const bool side = faces.size() && isSide(patch);
        forAll(patch, face)
        {
            if (phi.boundaryField()[patch.index()][face] < 0 && !side)
            {
                inflow += U[face]*patch.magSf()[face];
            }
            if (cyclic && cyclic->owner())
            {
                const fvPatch& partner = partnerOf(*cyclic);
                const scalar cell = patch.faceCells()[face], other = partner.faceCells()[face];
                if (cell != other) neighbours.append(scalarList{cell, other});
                if (mayRepeat(*cyclic)) periods.append(partner.Cf()[face] - patch.Cf()[face]);
            }
        }
        if (isWall(patch))
        {
            appendFaces(U, walls);
            appendCorners(faces, wallFaces, wallCorners);
            wallFaces += faces.size();
        }
        if (isOpening(patch)) appendFaces(U, openings);
        if (isA<symmetryPlanePolyPatch>(faces) || isA<symmetryPolyPatch>(faces))
        {
            appendFaces(U, mirrors);
        }
        if (side)
        {
            sides.append(faces.faceNormals()[0]);
            forAll(faces, face)
            {
                const scalar cell = faces.faceCells()[face];
                for (const label point : faces[face])
                {
                    corners.append(scalarList{cell, scalar(faces.start() + face), scalar(point)});
                }
            }
        }
        if (side && isA<wedgePolyPatch>(faces) && wedge.empty())
        {
            const auto& half = refCast<const wedgePolyPatch>(faces);
            const vector& axis = half.axis();
            wedge.append(scalarList{2*Foam::acos(half.cosAngle()), axis[0], axis[1], axis[2]});
        }
    }
    arrays["neighbours"] = flat(neighbours);
    arrays["periods"] = flat(periods);
    arrays["inflow"] = flat(vectorField(1, inflow));
    arrays["walls"] = flat(walls);
    arrays["wallCorners"] = flat(wallCorners);
    arrays["openings"] = flat(openings);
    arrays["mirrors"] = flat(mirrors);
    arrays["sides"] = flat(sides);
    arrays["corners"] = flat(corners);
    arrays["wedge"] = flat(wedge);
    arrays["extended"] = flat(vectorField(1, vector(mesh.geometricD())));
    keepNearestWalls(velocity, arrays);
}

}
