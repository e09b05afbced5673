/* Says what the C compiler builds for, in Rust's words. target.cmake reads the text from the archive. */
#include <limits.h>

#if defined(__aarch64__) || defined(_M_ARM64)
#define ARCH "aarch64"
#elif defined(__x86_64__) || defined(_M_X64)
#define ARCH "x86_64"
#elif defined(__i386__) || defined(_M_IX86)
#define ARCH "x86"
#elif defined(__arm__)
#define ARCH "arm"
#elif defined(__riscv) && __riscv_xlen == 64
#define ARCH "riscv64"
#elif defined(__riscv)
#define ARCH "riscv32"
#elif defined(__powerpc64__)
#define ARCH "powerpc64"
#else
#define ARCH "unknown"
#endif

#if defined(_MSC_VER)
#define ENV "msvc"
#elif defined(__MINGW32__) || defined(__GLIBC__)
#define ENV "gnu"
#elif defined(__linux__) && !defined(__ANDROID__) && !defined(__UCLIBC__)
#define ENV "musl"
#else
#define ENV "any"
#endif

#if !defined(__arm__)
#define ABI "any"
#elif defined(__ARM_PCS_VFP)
#define ABI "eabihf"
#else
#define ABI "eabi"
#endif

#if defined(__ARM_ARCH_7EM__) && defined(__ARM_FP) && (__ARM_FP & 8)
#define CORE "cortex-m7"
#elif defined(__ARM_ARCH_7EM__)
#define CORE "thumbv7em"
#elif defined(__ARM_ARCH_7M__)
#define CORE "thumbv7m"
#elif defined(__ARM_ARCH_8M_MAIN__)
#define CORE "thumbv8m.main"
#elif defined(__arm__) && __ARM_ARCH >= 7
#define CORE "armv7"
#elif defined(__powerpc64__) && defined(__LITTLE_ENDIAN__)
#define CORE "powerpc64le"
#else
#define CORE ARCH
#endif

const char wahba_probe[] = "wahba-probe:" ARCH ":" ENV ":" ABI ":" CORE ":";
