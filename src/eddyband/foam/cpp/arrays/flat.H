// Any field as a plain list of numbers.

#ifndef flat_H
#define flat_H

#include "UList.H"
#include "scalar.H"

namespace Foam
{

template<class Type>
UList<scalar> flat(const UList<Type>& values)
{
    return UList<scalar>
    (
        reinterpret_cast<scalar*>(const_cast<Type*>(values.cdata())),
        values.size()*pTraits<Type>::nComponents
    );
}

}

#endif
