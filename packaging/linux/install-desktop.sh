#!/bin/sh
# Adds the Railcap in this folder to this user's menu, and has it open .railcap files.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
data=${XDG_DATA_HOME:-$HOME/.local/share}
mkdir -p "$data/applications" "$data/mime/packages" "$data/icons/hicolor/scalable/apps"
cp "$here/_internal/railcap_gui/_bundled/resources/icons/railcap.svg" "$data/icons/hicolor/scalable/apps/"
cp "$here/railcap-mime.xml" "$data/mime/packages/railcap.xml"
{
    grep -v '^Exec=' "$here/railcap.desktop"
    printf 'Exec="%s/railcap" %%f\n' "$here"
} >"$data/applications/railcap.desktop"
if command -v update-mime-database >/dev/null; then update-mime-database "$data/mime"; fi
if command -v update-desktop-database >/dev/null; then update-desktop-database "$data/applications"; fi
echo "Railcap is in the menu."
