#!/bin/sh
# Puts Recorrido in this user's applications menu. Run it again after moving the folder.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
data=${XDG_DATA_HOME:-$HOME/.local/share}
mkdir -p "$data/applications" "$data/icons/hicolor/scalable/apps"
cp "$here/recorrido.svg" "$data/icons/hicolor/scalable/apps/"

# A desktop entry escapes once for the quoted argument, and again for the value that holds it.
program=$(printf '%s' "$here/recorrido" | sed -e 's/["`$\\]/\\&/g' -e 's/\\/\\\\/g' -e 's/%/%%/g')
{
    grep -v '^Exec=' "$here/recorrido.desktop"
    printf 'Exec=env RECORRIDO_FROM_MENU=1 "%s" %%f\n' "$program"
} >"$data/applications/recorrido.desktop"

echo "Recorrido ya está en el menú de aplicaciones."
echo "Recorrido is now in the applications menu."
