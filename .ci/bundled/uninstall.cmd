@echo off
rem Removes indexcore for this user. Keys, desks and workbooks are kept.
setlocal
"%~dp0program\python.exe" -m indexcore_addin.installing.bundle uninstall
set status=%errorlevel%
rem With 10, the Python that has just ended is the installed one, which cannot remove itself.
if not %status%==10 (
    pause
    exit /b %status%
)
rmdir /s /q "%~dp0program"
if exist "%~dp0program" echo Some of its files are in use. Delete the folder "%~dp0program" later.
pause
rem Another process deletes this script, and then its folder if that is empty.
start "" /b /d "%SystemRoot%" cmd /c del "%~f0" ^& rmdir "%~dp0" 2^>nul & exit /b 0
