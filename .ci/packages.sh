# shellcheck shell=bash disable=SC2034
# The Debian packages that the project needs, for ./quickstart and .ci/run.

BUILD_PACKAGES=(
    cmake ninja-build gcc libc6-dev pkg-config python3
    libopenmpi-dev openmpi-bin librandom123-dev libsleef-dev libboost-dev
    libhdf5-dev libyaml-dev libjansson-dev libcsv-dev libcmocka-dev libmpfr-dev
)
TEST_PACKAGES=(hdf5-tools python3-h5py python3-numpy)
CLANG_PACKAGES=(clang libomp-dev)
LINT_PACKAGES=(git clang-format clang-tidy flake8 mypy shellcheck)
INSTALL_PACKAGES=(git gfortran dpkg-dev file)
SLURM_DAEMON_PACKAGES=(munge slurmctld slurmd)
NEON_PACKAGES=(gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user)

is_installed() {
    [[ $(dpkg-query -W -f '${db:Status-Status} ' "$1" 2> /dev/null) == installed* ]]
}

install_missing() {
    if ! command -v dpkg-query > /dev/null || ! command -v apt-get > /dev/null; then
        echo "This is not Debian, so nothing is installed. Needed, by Debian's names: $*" >&2
        return
    fi
    local package missing=() as_root=()
    for package in "$@"; do
        if ! is_installed "$package"; then
            missing+=("$package")
        fi
    done
    ((${#missing[@]} > 0)) || return 0
    if ((EUID != 0)); then
        if ! command -v sudo > /dev/null; then
            echo "Missing, and there is no sudo to install them with: ${missing[*]}" >&2
            echo "Trying without; the README tells how to build with your own copies." >&2
            return
        fi
        as_root=(sudo)
    fi
    echo "Installing ${missing[*]}" >&2
    "${as_root[@]}" apt-get update -qq || echo "Going on with the package lists at hand." >&2
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${missing[@]}"
}

# For packages with a service of the same name, which Debian starts now and at every boot.
# A package that is there already keeps its service.
install_without_services() {
    local package fresh=() as_root=()
    ((EUID == 0)) || as_root=(sudo)
    for package in "$@"; do
        is_installed "$package" || fresh+=("$package")
    done
    install_missing "$@"
    for package in "${fresh[@]}"; do
        if ! is_installed "$package"; then
            continue
        elif [[ -d /run/systemd/system ]]; then
            "${as_root[@]}" systemctl disable --now "$package.service"
        else
            "${as_root[@]}" invoke-rc.d "$package" stop
            "${as_root[@]}" update-rc.d "$package" disable
        fi
    done
}
