<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-railcap">
    <comment>Railcap study</comment>
    <sub-class-of type="application/json"/>
    <icon name="railcap"/>
    <glob pattern="*.railcap"/>
  </mime-type>
</mime-info>
