; Installs for this user alone, so it needs no administrator. installer.py defines the capitals.
!if /FileExists "${NSISDIR}/Stubs/zlib-amd64-unicode"
    Target amd64-unicode ; Debian's NSIS has it, and a 64-bit Wine runs nothing else.
!else
    Unicode true
!endif
RequestExecutionLevel user
ManifestDPIAware true
SetCompressor zlib ; LZMA takes minutes more to build, and is slow to unpack on an old laptop.

!include LogicLib.nsh
!include MUI2.nsh
!include WinVer.nsh
!include x64.nsh

!define CLASSES "Software\Classes"
!define PROJECT_TYPE "Recorrido.Project"
!define UNINSTALL_KEY "Software\Microsoft\Windows\CurrentVersion\Uninstall\Recorrido"
!define WINDOWS_10_1809 17763

Name "Recorrido"
BrandingText "Recorrido ${VERSION}"
OutFile "${TARGET}"
; Apart from $LOCALAPPDATA\Recorrido, which holds the backups.
InstallDir "$LOCALAPPDATA\Programs\Recorrido"
InstallDirRegKey HKCU "${UNINSTALL_KEY}" InstallLocation

!define MUI_ICON "${ICON}"
!define MUI_UNICON "${ICON}"
!define MUI_WELCOMEPAGE_TEXT "$(Welcome)"
!define MUI_FINISHPAGE_RUN "$INSTDIR\Recorrido.exe"
!define MUI_UNCONFIRMPAGE_TEXT_TOP "$(Farewell)"
!insertmacro MUI_PAGE_WELCOME
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES

; Windows' own language chooses, as it does for the program.
!insertmacro MUI_LANGUAGE English
!insertmacro MUI_LANGUAGE SpanishInternational

!macro Text NAME SPANISH ENGLISH
    LangString ${NAME} ${LANG_SPANISHINTERNATIONAL} "${SPANISH}"
    LangString ${NAME} ${LANG_ENGLISH} "${ENGLISH}"
!macroend
!insertmacro Text Welcome \
    "Se instalará Recorrido ${VERSION} para su usuario. No necesita permisos de administrador ni internet.$\r$\n$\r$\nSi ya tiene otra versión, esta la sustituye. Sus proyectos y respaldos se conservan." \
    "This installs Recorrido ${VERSION} for your user. It needs no administrator and no internet.$\r$\n$\r$\nIf you have another version, this one replaces it. Your projects and backups are kept."
!insertmacro Text Farewell \
    "Se quitará Recorrido de esta computadora. Sus proyectos y respaldos se conservan." \
    "This removes Recorrido from this computer. Your projects and backups are kept."
!insertmacro Text StillOpen \
    "Recorrido está abierto. Ciérrelo y pulse Reintentar." \
    "Recorrido is open. Close it and press Retry."
!insertmacro Text TooOld \
    "Recorrido necesita Windows 10 (versión 1809 o posterior) o Windows 11, de 64 bits." \
    "Recorrido needs 64-bit Windows 10 (version 1809 or later) or Windows 11."
!insertmacro Text ProjectType "Proyecto de Recorrido" "Recorrido project"

; A program that is running cannot be opened for writing.
!macro WaitUntilClosed PROGRAM
    ${DoWhile} ${FileExists} "$INSTDIR\${PROGRAM}"
        ClearErrors
        FileOpen $0 "$INSTDIR\${PROGRAM}" a
        ${IfNot} ${Errors}
            FileClose $0
            ${Break}
        ${EndIf}
        ${If} ${Cmd} `MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION "$(StillOpen)" /SD IDCANCEL IDCANCEL`
            SetErrorLevel 2
            Quit
        ${EndIf}
    ${Loop}
!macroend

; By name, as someone may have saved a project in the program's folder.
!macro RemoveProgram
    !insertmacro WaitUntilClosed Recorrido.exe
    !insertmacro WaitUntilClosed recorrido-cli.exe
    ${If} ${FileExists} "$INSTDIR\Uninstall.exe"
        RMDir /r "$INSTDIR\_internal"
        RMDir /r "$INSTDIR\licences"
        Delete "$INSTDIR\Recorrido.exe"
        Delete "$INSTDIR\recorrido-cli.exe"
        RMDir /r "$LOCALAPPDATA\Recorrido\Cache"
    ${EndIf}
!macroend

!macro RefreshExplorer
    System::Call "shell32::SHChangeNotify(i 0x08000000, i 0, p 0, p 0)" ; SHCNE_ASSOCCHANGED
!macroend

Function .onInit
    ${IfNot} ${AtLeastBuild} ${WINDOWS_10_1809}
    ${OrIfNot} ${RunningX64}
        MessageBox MB_ICONSTOP "$(TooOld)" /SD IDOK
        Abort
    ${EndIf}
FunctionEnd

Section
    !insertmacro RemoveProgram
    SetOutPath "$INSTDIR"
    WriteUninstaller "$INSTDIR\Uninstall.exe"
    File /r "${BUNDLE}\*"

    SetOutPath "$DOCUMENTS" ; Where the shortcut starts.
    CreateDirectory "$SMPROGRAMS"
    CreateShortcut "$SMPROGRAMS\Recorrido.lnk" "$INSTDIR\Recorrido.exe"

    WriteRegStr HKCU "${CLASSES}\.recorrido" "" "${PROJECT_TYPE}"
    WriteRegStr HKCU "${CLASSES}\${PROJECT_TYPE}" "" "$(ProjectType)"
    WriteRegStr HKCU "${CLASSES}\${PROJECT_TYPE}\DefaultIcon" "" '"$INSTDIR\Recorrido.exe",0'
    WriteRegStr HKCU "${CLASSES}\${PROJECT_TYPE}\shell\open\command" "" '"$INSTDIR\Recorrido.exe" "%1"'
    !insertmacro RefreshExplorer

    WriteRegStr HKCU "${UNINSTALL_KEY}" DisplayName "Recorrido"
    WriteRegStr HKCU "${UNINSTALL_KEY}" DisplayVersion "${VERSION}"
    WriteRegStr HKCU "${UNINSTALL_KEY}" DisplayIcon "$INSTDIR\Recorrido.exe"
    WriteRegStr HKCU "${UNINSTALL_KEY}" InstallLocation "$INSTDIR"
    WriteRegStr HKCU "${UNINSTALL_KEY}" UninstallString '"$INSTDIR\Uninstall.exe"'
    WriteRegDWORD HKCU "${UNINSTALL_KEY}" EstimatedSize ${SIZE_KB}
    WriteRegDWORD HKCU "${UNINSTALL_KEY}" NoModify 1
    WriteRegDWORD HKCU "${UNINSTALL_KEY}" NoRepair 1
SectionEnd

Section Uninstall
    !insertmacro RemoveProgram
    Delete "$INSTDIR\Uninstall.exe"
    RMDir "$INSTDIR"
    Delete "$SMPROGRAMS\Recorrido.lnk"

    ReadRegStr $0 HKCU "${CLASSES}\.recorrido" ""
    ${If} $0 == "${PROJECT_TYPE}"
        DeleteRegKey HKCU "${CLASSES}\.recorrido"
    ${EndIf}
    DeleteRegKey HKCU "${CLASSES}\${PROJECT_TYPE}"
    DeleteRegKey HKCU "${UNINSTALL_KEY}"
    !insertmacro RefreshExplorer
SectionEnd
