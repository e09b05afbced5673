"""Building for another machine, and running what was built under emulation."""

import functools
import shutil
from dataclasses import dataclass
from pathlib import Path

from commands import ROOT, STRICT, run

BUILDS = ROOT / "target/platforms"
BOARD = ROOT / "c_tests/cortex_m"


@dataclass(frozen=True)
class Platform:
    toolchain: str
    rust: str
    tools: str
    runner: tuple[str, ...]
    flags: tuple[str, ...] = ()

    @functools.cached_property
    def cargo(self):
        """The cargo to use and its environment: the usual one if it has the target, else Debian's."""
        if Path(run("rustc", "--print", "target-libdir", "--target", self.rust).strip()).exists():
            return shutil.which("cargo"), {}
        crates = "core" if "none" in self.rust else "std,panic_unwind"
        env = {"RUSTC": "/usr/bin/rustc", "RUSTC_BOOTSTRAP": "1", "CARGO_UNSTABLE_BUILD_STD": crates}
        if "windows" in self.rust:
            # Cargo does not build the two start-up objects of this target.
            source = Path(run(env["RUSTC"], "--print", "sysroot").strip()) / "lib/rustlib/src/rust/library/rtstartup"
            BUILDS.mkdir(parents=True, exist_ok=True)
            for name in ("rsbegin", "rsend"):
                options = ["--target", self.rust, "--emit=obj", "-o", BUILDS / f"{name}.o"]
                run(env["RUSTC"], *options, source / f"{name}.rs", env=env)
            env["CARGO_ENCODED_RUSTFLAGS"] = f"-Lnative={BUILDS}"
        return "/usr/bin/cargo", env

    @functools.cached_property
    def prefix(self):
        """The library as CMake builds and installs it, given a toolchain file and no Rust target."""
        (cargo, env), build = self.cargo, BUILDS / self.toolchain
        toolchain = ROOT / f"cmake/toolchains/{self.toolchain}.cmake"
        options = [f"-DCMAKE_TOOLCHAIN_FILE={toolchain}", f"-DWAHBA_CARGO={cargo}"]
        shutil.rmtree(build, ignore_errors=True)
        configured = run("cmake", "-S", ROOT, "-B", build, *options, f"-DWAHBA_CARGO_TARGET_DIR={BUILDS}", env=env)
        assert f"Rust target {self.rust}\n" in configured
        run("cmake", "--build", build, env=env)
        run("cmake", "--install", build, "--prefix", build / "prefix")
        return build / "prefix"

    def compiled(self, source, folder, *linking):
        compiler = ["g++", "-std=c++17"] if source.endswith(".cpp") else ["gcc", "-std=c99"]
        options = [compiler[1], "-O1", *STRICT, f"-I{self.prefix}/include", *self.flags]
        program = folder / "program.exe"
        run(f"{self.tools}-{compiler[0]}", *options, ROOT / "c_tests" / source, *linking, "-lm", "-o", program)
        return program

    def output_of(self, program, *arguments):
        if "none" in self.rust:
            return run(*self.runner, program, "-append", " ".join(arguments), cwd=ROOT)
        env = {"WINEPREFIX": str(BUILDS / "wine"), "WINEDEBUG": "-all", "WINEPATH": str(self.prefix / "bin")}
        return run(*self.runner, program, *arguments, cwd=ROOT, env=env)


def linux(toolchain, rust, tools, qemu):
    return Platform(toolchain, rust, tools, (qemu, "-L", f"/usr/{tools}"))


AARCH64 = linux("aarch64-linux", "aarch64-unknown-linux-gnu", "aarch64-linux-gnu", "qemu-aarch64")
ARMHF = linux("armhf-linux", "armv7-unknown-linux-gnueabihf", "arm-linux-gnueabihf", "qemu-arm")
RISCV64 = linux("riscv64-linux", "riscv64gc-unknown-linux-gnu", "riscv64-linux-gnu", "qemu-riscv64")
WINDOWS = Platform(
    "mingw", "x86_64-pc-windows-gnu", "x86_64-w64-mingw32", ("wine",), ("-static", "-D__USE_MINGW_ANSI_STDIO")
)
CORTEX_M7 = Platform(
    "cortex-m7",
    "thumbv7em-none-eabihf",
    "arm-none-eabi",
    ("qemu-system-arm", "-M", "mps2-an500", "-nographic", "-nic", "none", "-semihosting", "-kernel"),
    (
        *("-mcpu=cortex-m7", "-mthumb", "-mfloat-abi=hard", "-mfpu=fpv5-d16", "--specs=rdimon.specs"),
        *("-Wl,--gc-sections", f"-T{BOARD}/board.ld", str(BOARD / "start.c")),
    ),
)
