# Sourced by the scripts that use Alder as a stranger would: from a clone, in a home of its own.

# Moves to a new, empty home directory, which is deleted on exit. Maven keeps this machine's settings.
enter_empty_home() {
  local settings=$HOME/.m2/settings.xml
  new_home=$(mktemp -d)
  trap 'rm -rf "$new_home"' EXIT
  mkdir -p "$new_home/.m2/repository"
  [ ! -f "$settings" ] || ln -s "$settings" "$new_home/.m2/"
  # Java takes its home from the user database, and the settings may name a repository.
  export HOME=$new_home
  export MAVEN_OPTS="${MAVEN_OPTS:-} -Duser.home=$HOME -Dmaven.repo.local=$HOME/.m2/repository"
  cd "$HOME"
}

# borrow_downloads FROM TO: links a new local repository to all that Maven has downloaded into
# another, except Alder. .ci/fresh-clone does without.
borrow_downloads() {
  mkdir -p "$2/io"
  [ -d "$1/io" ] || return 0
  find "$1/" -mindepth 1 -maxdepth 1 ! -name io -exec ln -s {} "$2/" \;
  find "$1/io/" -mindepth 1 -maxdepth 1 ! -name alderstate -exec ln -s {} "$2/io/" \;
}

# readme_block README HEADING LANGUAGE: prints the first such code block of that section.
readme_block() {
  awk -v heading="$2" -v fence='```'"$3" '
    copying && $0 == "```" { exit }
    copying { print; found = 1; next }
    /^#+ / { in_section = ($0 == heading) }
    in_section && $0 == fence { copying = 1 }
    END { exit !found }
  ' "$1" || fail "The README has no $3 block under \"$2\"."
}

fail() {
  echo "$1" >&2
  exit 1
}
