//! The functions of C's `math.h` whose results no standard fixes.

use std::mem::MaybeUninit;

macro_rules! export {
    ($arguments:tt: $($double:ident $single:ident),+) => {
        $(export!(@one $double f64 $arguments); export!(@one $single f32 $arguments);)+
    };
    (@one $name:ident $float:ident ($($argument:ident),+)) => {
        #[unsafe(no_mangle)]
        extern "C" fn $name($($argument: $float),+) -> $float {
            libm::$name($($argument),+)
        }
    };
}

export!((x): acos acosf, asin asinf, atan atanf, cos cosf, sin sinf, tan tanf, cosh coshf, sinh sinhf, tanh tanhf);
export!((x): exp expf, exp2 exp2f, exp10 exp10f, expm1 expm1f, log logf, log2 log2f, log10 log10f, log1p log1pf);
export!((x): cbrt cbrtf);
// The standard does fix this one, but MinGW's rounds twice.
#[cfg(all(windows, target_env = "gnu"))]
export!((x, y, z): fma fmaf);
export!((x, y): atan2 atan2f, hypot hypotf, pow powf);

/// A compiler makes one call of this from a sine and a cosine of one angle. Apple's has a name of its own.
macro_rules! export_pair {
    ($name:ident $apples:ident $float:ident $sin:ident $cos:ident) => {
        #[unsafe(no_mangle)]
        extern "C" fn $name(angle: $float, sine: &mut MaybeUninit<$float>, cosine: &mut MaybeUninit<$float>) {
            sine.write(libm::$sin(angle));
            cosine.write(libm::$cos(angle));
        }

        #[cfg(target_vendor = "apple")]
        #[unsafe(no_mangle)]
        extern "C" fn $apples(angle: $float) -> Pair<$float> {
            Pair(libm::$sin(angle), libm::$cos(angle))
        }
    };
}

#[cfg(target_vendor = "apple")]
#[repr(C)]
struct Pair<Float>(Float, Float);

export_pair!(sincos __sincos_stret f64 sin cos);
export_pair!(sincosf __sincosf_stret f32 sinf cosf);

/// Apple's compilers make this of `pow(10, x)`, as others make `exp10`.
#[cfg(target_vendor = "apple")]
#[unsafe(no_mangle)]
extern "C" fn __exp10(x: f64) -> f64 {
    libm::exp10(x)
}

#[cfg(target_vendor = "apple")]
#[unsafe(no_mangle)]
extern "C" fn __exp10f(x: f32) -> f32 {
    libm::exp10f(x)
}

#[test]
fn the_standard_library_calls_these_and_not_the_systems() {
    for step in 0..10_000 {
        let x = std::hint::black_box(f64::from(step) * 0.0137);
        assert_eq!([x.sin(), x.exp(), x.powf(0.7)], [libm::sin(x), libm::exp(x), libm::pow(x, 0.7)]);
    }
}
