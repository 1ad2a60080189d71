# Source this at the top of the checkout, and pip builds the package in a fraction of the time: in
# the profile and the folder of `cargo test`, and without optimising what that has not built.
CARGO_TARGET_DIR=$(realpath -m "${CARGO_TARGET_DIR:-target}")
MATURIN_PEP517_ARGS="--profile dev"
for crate in mecsim mecsim-python numpy pyo3 pyo3-ffi; do
    MATURIN_PEP517_ARGS+=" --config profile.dev.package.$crate.opt-level=0"
done
export CARGO_TARGET_DIR MATURIN_PEP517_ARGS
