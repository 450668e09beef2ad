@echo off
rem Has the Railcap in this folder open .railcap files, for this user.
set "APP=%~dp0Railcap-window.exe"
reg add HKCU\Software\Classes\.railcap /ve /d Railcap.Study /f
reg add HKCU\Software\Classes\Railcap.Study /ve /d "Railcap study" /f
reg add HKCU\Software\Classes\Railcap.Study\DefaultIcon /ve /d "\"%APP%\",0" /f
reg add HKCU\Software\Classes\Railcap.Study\shell\open\command /ve /d "\"%APP%\" \"%%1\"" /f
