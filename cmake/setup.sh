#!/usr/bin/env bash
# Installs the Debian packages that are missing, builds build/mrcm, and then runs a demo or the tests.
set -euo pipefail
cd "$(dirname "$0")/.."

to_build=(gcc libc6-dev make cmake pkg-config libopenmpi-dev openmpi-bin libsuitesparse-dev libopenblas-openmp-dev
    libscalapack-openmpi-dev libhwloc-dev libtiff-dev libpng-dev zlib1g-dev libexpat1-dev
    libcairo2-dev fonts-dejavu-core)
to_bench=(libhypre-dev python3-numpy python3-matplotlib)
to_test=(libcmocka-dev python3-pytest python3-scipy python3-mpi4py python3-pil python3-vtk9 python3-tifffile
    libopm-simulators-bin python3-opm-common)
to_check=(git clang clang-format clang-tidy libomp-dev libclang-rt-dev flake8 mypy shellcheck file dpkg-dev
    python3-pip python3-venv python3-setuptools python3-wheel libblis-openmp-dev gcc-aarch64-linux-gnu libc6-dev-arm64-cross
    qemu-user)

install_missing() {
    local missing=() as_root=() package
    if ! command -v dpkg-query >/dev/null; then
        echo "setup.sh: this is not a Debian system; it must have the equivalents of: $*" >&2
        return
    fi
    for package in "$@"; do
        [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    echo "setup.sh: installing ${missing[*]}"
    ((EUID == 0)) || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

build() {
    cmake -S . -B build -DCMAKE_BUILD_TYPE=Release --log-level=WARNING
    cmake --build build --parallel "$(nproc)" "$@"
}

# nproc would answer with OMP_NUM_THREADS.
nproc() { env -u OMP_NUM_THREADS nproc; }

case "${1:-}" in
build)
    install_missing "${to_build[@]}" "${to_bench[@]}"
    build
    ;;
demo)
    install_missing "${to_build[@]}"
    build --target mrcm_program
    build/mrcm solve lognormal --grid 128x128x128
    ;;
test)
    install_missing "${to_build[@]}" "${to_bench[@]}" "${to_test[@]}"
    build
    ctest --test-dir build --output-on-failure --no-tests=error --parallel 2
    ;;
tools)
    install_missing "${to_build[@]}" "${to_bench[@]}" "${to_test[@]}" "${to_check[@]}"
    ;;
*)
    echo "usage: cmake/setup.sh demo | test | build | tools (all that .ci/run needs)" >&2
    exit 2
    ;;
esac
