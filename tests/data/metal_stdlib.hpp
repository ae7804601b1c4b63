// As much of Metal's library as exported noises use, in plain C++, and a way to run them.
#pragma once
#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdio>
#include <type_traits>
#include <vector>

namespace metal {
using uint = unsigned;

template <class T> concept Scalar = std::is_arithmetic_v<T>;
template <class T, int N> struct Vec;

// Some parts of a vector, such as `.xy`.
template <class T, int... I> struct Swizzle {
    T parts[4];
    operator Vec<T, sizeof...(I)>() const { return {parts[I]...}; }
};

template <class T, int N> struct Vec {
    union {
        T parts[4];
        struct { T x, y, z, w; };
        Swizzle<T, 0, 1> xy;
        Swizzle<T, 1, 0> yx;
        Swizzle<T, 1, 1> yy;
        Swizzle<T, 1, 2> yz;
        Swizzle<T, 2, 3> zw;
        Swizzle<T, 0, 0, 0> xxx;
        Swizzle<T, 0, 1, 2> xyz;
        Swizzle<T, 1, 2, 3> yzw;
        Swizzle<T, 0, 0, 1, 2> xxyz;
        Swizzle<T, 1, 0, 0, 0> yxxx;
        Swizzle<T, 2, 2, 1, 1> zzyy;
        Swizzle<T, 3, 3, 3, 2> wwwz;
    };
    Vec() = default;
    Vec(Scalar auto all) : parts{T(all), T(all), T(all), T(all)} {}
    template <class U> explicit Vec(Vec<U, N> v) : parts{T(v.x), T(v.y), T(v.z), T(v.w)} {}
    template <class U, int... I> explicit Vec(Swizzle<U, I...> v) : parts{T(v.parts[I])...} {}
    template <class... A> requires(sizeof...(A) > 1) Vec(A... a) : parts{} {
        int at = 0;
        (put(at, a), ...);
    }
    void put(int& at, Scalar auto a) { parts[at++] = a; }
    template <int M> void put(int& at, Vec<T, M> v) { for (int i = 0; i < M; i++) put(at, v[i]); }
    template <int... I> void put(int& at, Swizzle<T, I...> v) { (put(at, v.parts[I]), ...); }
    T& operator[](int i) { return parts[i]; }
    T operator[](int i) const { return parts[i]; }
};

// The parts in a vector, or 0 for anything else.
template <class> constexpr int size = 0;
template <class T, int N> constexpr int size<Vec<T, N>> = N;
template <class T, int... I> constexpr int size<Swizzle<T, I...>> = sizeof...(I);
template <class T> concept Parts = Scalar<T> || size<T> > 0;

auto part(Scalar auto a, int) { return a; }
template <class T, int N> T part(Vec<T, N> v, int i) { return v[i]; }
template <class T, int... I> T part(Swizzle<T, I...> v, int i) { return Vec<T, sizeof...(I)>{v.parts[I]...}[i]; }

// Applies `f` to scalars, or to vectors part by part.
template <class... A> auto each(auto f, A... a) {
    if constexpr (constexpr int n = std::max({size<A>...}); n == 0) {
        return f(a...);
    } else {
        Vec<decltype(f(part(a, 0)...)), n> out(0);
        for (int i = 0; i < n; i++) out[i] = f(part(a, i)...);
        return out;
    }
}

// A literal such as 0.5 is a float in Metal, and a double here.
auto narrowed(auto a) { if constexpr (std::is_same_v<decltype(a), double>) return float(a); else return a; }

#define OPERATOR(sign) \
    template <Parts A, Parts B> requires(size<A> + size<B> > 0) \
    auto operator sign(A a, B b) { return each([](auto a, auto b) { return narrowed(a sign b); }, a, b); }
OPERATOR(+) OPERATOR(-) OPERATOR(*) OPERATOR(/) OPERATOR(%) OPERATOR(^) OPERATOR(&) OPERATOR(|)
OPERATOR(<<) OPERATOR(>>) OPERATOR(<) OPERATOR(>) OPERATOR(<=) OPERATOR(>=) OPERATOR(==) OPERATOR(!=)
template <class T, int N> auto operator-(Vec<T, N> v) { return each([](T a) { return -a; }, v); }
template <class T, int N> auto operator~(Vec<T, N> v) { return each([](T a) { return ~a; }, v); }

#define FUNCTION(name, result) auto name(auto a) { return each([](auto a) { return narrowed(result); }, a); }
FUNCTION(abs, a < 0 ? -a : a) FUNCTION(sign, float((a > 0) - (a < 0))) FUNCTION(floor, std::floor(a))
FUNCTION(exp, std::exp(a)) FUNCTION(exp2, std::exp2(a)) FUNCTION(log, std::log(a)) FUNCTION(log2, std::log2(a))
FUNCTION(ceil, std::ceil(a)) FUNCTION(sqrt, std::sqrt(a)) FUNCTION(fract, a - std::floor(a))
auto min(auto a, auto b) { return each([](auto a, auto b) { return narrowed(b < a ? b : a); }, a, b); }
auto max(auto a, auto b) { return each([](auto a, auto b) { return narrowed(a < b ? b : a); }, a, b); }
auto clamp(auto a, auto low, auto high) { return min(max(a, low), high); }
auto step(auto edge, auto a) { return each([](auto edge, auto a) { return float(a >= edge); }, edge, a); }
auto mix(auto a, auto b, auto t) { return a + (b - a) * t; }
auto select(auto a, auto b, auto c) { return each([](auto a, auto b, bool c) { return narrowed(c ? b : a); }, a, b, c); }
template <class A> float dot(A a, auto b) {
    float sum = 0;
    for (int i = 0; i < size<A>; i++) sum += part(a, i) * part(b, i);
    return sum;
}
float length(auto v) { return sqrt(dot(v, v)); }

#define VECTORS(T) using T##2 = Vec<T, 2>; using T##3 = Vec<T, 3>; using T##4 = Vec<T, 4>;
VECTORS(float) VECTORS(int) VECTORS(uint) VECTORS(bool)
using packed_float3 = float3;
using packed_uint3 = uint3;

// Columns of four floats.
template <int N> struct Matrix {
    float4 columns[N];
    Matrix() = default;
    template <class... A> requires(sizeof...(A) == N) Matrix(A... a) : columns{a...} {}
    float4& operator[](int i) { return columns[i]; }
    float4 operator[](int i) const { return columns[i]; }
    friend Matrix operator+(Matrix a, Matrix b) { for (int i = 0; i < N; i++) a[i] = a[i] + b[i]; return a; }
    friend Matrix operator-(Matrix a, Matrix b) { return a + b * -1.0f; }
    friend Matrix operator*(Matrix a, float b) { for (int i = 0; i < N; i++) a[i] = a[i] * b; return a; }
    friend float4 operator*(Matrix a, Vec<float, N> v) {
        float4 sum(0);
        for (int i = 0; i < N; i++) sum = sum + a[i] * v[i];
        return sum;
    }
};
using float2x4 = Matrix<2>;
using float3x4 = Matrix<3>;
using float4x4 = Matrix<4>;
inline float4x4 transpose(float4x4 m) {
    for (int i = 0; i < 4; i++) for (int j = 0; j < i; j++) std::swap(m[i][j], m[j][i]);
    return m;
}
}

template <class To, class From> To as_type(From from) { return std::bit_cast<To>(from); }

// The floats in a file.
inline std::vector<float> load(const char* name) {
    std::vector<float> floats(1 << 19);
    FILE* file = std::fopen(name, "rb");
    floats.resize(std::fread(floats.data(), 4, floats.size(), file));
    std::fclose(file);
    return floats;
}

// Writes a noise's value at each point to standard output.
inline void run(float (*noise)(const float*)) {
    const std::vector<float> points = load("points");
    for (size_t at = 0; at < points.size(); at += 4) {
        const float value = noise(&points[at]);
        std::fwrite(&value, 4, 1, stdout);
    }
}

#define constant const
#define device
#define thread
