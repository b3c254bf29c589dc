@echo off
rem Installs indexcore for this user:  install.cmd [FOLDER]
setlocal
if not exist "%~dp0program\contents.txt" (
    echo Unpack the whole zip first: right-click it, and choose Extract All. Then run install.cmd from there.
    pause
    exit /b 2
)
"%~dp0program\python.exe" -m indexcore_addin.installing.bundle install %*
set status=%errorlevel%
pause
exit /b %status%
