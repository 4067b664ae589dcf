# What the benchmarks share. NTFS names the binary, and RUNS says how often each command runs.
set -euo pipefail
ntfs=${NTFS:-$(dirname "$0")/../target/release/ntfs}

# Output goes through a pipe, so that writing it costs both sides what it would in use.
compare() {
    hyperfine --shell=none --warmup 1 --runs "${RUNS:-10}" --output "${OUTPUT:-pipe}" "$@"
}

# What it takes merely to read the input.
time_of_cat() {
    OUTPUT=null compare "cat $*"
}
