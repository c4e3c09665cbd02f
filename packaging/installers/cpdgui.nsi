; packaging/windows.py defines BUNDLE, COMPRESSOR, ICON, KILOBYTES, LISTS, NUMBERS, OUTPUT and VERSION.
;
; /S         install or uninstall silently
; /AllUsers  for everyone, from an administrator's prompt; otherwise for the current user
; /D=FOLDER  last, and without quotes
;
; Exit status: 0 done, 1 cancelled, 2 failed, 3 cpdgui is running, 4 needs an administrator.

; NSIS for Windows has only the 32-bit stub, and a 64-bit wine runs only the other.
!if /FileExists "${NSISDIR}\Stubs\lzma_solid-amd64-unicode"
  Target amd64-unicode
!else
  Unicode true
!endif
ManifestDPIAware true
RequestExecutionLevel user
SetCompressor /SOLID ${COMPRESSOR}
Name "cpdgui"
OutFile "${OUTPUT}"
BrandingText "cpdgui ${VERSION}"
AllowSkipFiles off

VIProductVersion "${NUMBERS}"
VIAddVersionKey ProductName "cpdgui"
VIAddVersionKey FileDescription "cpdgui setup"
VIAddVersionKey FileVersion "${VERSION}"
VIAddVersionKey LegalCopyright ""

!include FileFunc.nsh
!include LogicLib.nsh
!include MUI2.nsh
!include x64.nsh
!include "${LISTS}"

!define WINDOW "$INSTDIR\cpdgui-window.exe"
!define CLASSES "Software\Classes"
!define UNINSTALL "Software\Microsoft\Windows\CurrentVersion\Uninstall\cpdgui"
!define APP_PATH "Software\Microsoft\Windows\CurrentVersion\App Paths\cpdgui.exe"

!define MUI_ICON "${ICON}"
!define MUI_UNICON "${ICON}"
!define MUI_FINISHPAGE_RUN "${WINDOW}"
!define MUI_UNCONFIRMPAGE_TEXT_TOP "cpdgui will be removed. Your recordings, projects and preferences stay."
!insertmacro MUI_PAGE_DIRECTORY
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

Var Scope

!macro Refuse STATUS TEXT
  MessageBox MB_OK|MB_ICONSTOP "${TEXT}" /SD IDOK
  SetErrorLevel ${STATUS}
  Quit
!macroend

!macro UseScope
  SetRegView 64
  ${If} $Scope == "/AllUsers"
    UserInfo::GetAccountType
    Pop $0
    ${If} $0 != "Admin"
      !insertmacro Refuse 4 "This is for all users, which needs an administrator. Run it as one."
    ${EndIf}
    SetShellVarContext all
  ${EndIf}
!macroend

; A running program cannot be opened for writing, and half of an upgrade would not start.
!macro RequireClosed PROGRAM
  ${DoWhile} ${FileExists} "$INSTDIR\${PROGRAM}"
    ClearErrors
    FileOpen $0 "$INSTDIR\${PROGRAM}" a
    ${IfNot} ${Errors}
      FileClose $0
      ${Break}
    ${EndIf}
    ${If} ${Cmd} `MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION "cpdgui is running, or its folder cannot be written. Close it, then retry." /SD IDCANCEL IDCANCEL`
      SetErrorLevel 3
      Quit
    ${EndIf}
  ${Loop}
!macroend

!macro FileType NAME TEXT
  WriteRegStr SHCTX "${CLASSES}\${NAME}" "" "${TEXT}"
  WriteRegStr SHCTX "${CLASSES}\${NAME}\DefaultIcon" "" "${WINDOW},0"
  WriteRegStr SHCTX "${CLASSES}\${NAME}\shell\open\command" "" '"${WINDOW}" "%1"'
!macroend

; Under "Open with" only: a CSV file keeps the program that it has.
!macro Offer ENDING
  WriteRegStr SHCTX "${CLASSES}\${ENDING}\OpenWithProgids" "cpdgui.recording" ""
!macroend

!macro Withdraw ENDING
  DeleteRegValue SHCTX "${CLASSES}\${ENDING}\OpenWithProgids" "cpdgui.recording"
!macroend

!macro TellExplorer
  System::Call "shell32::SHChangeNotify(i 0x8000000, i 0, p 0, p 0)"
!macroend

Function .onInit
  ${IfNot} ${RunningX64}
    !insertmacro Refuse 2 "cpdgui needs 64-bit Windows."
  ${EndIf}
  ${GetParameters} $0
  ClearErrors
  ${GetOptions} $0 "/AllUsers" $1
  ${IfNot} ${Errors}
    StrCpy $Scope "/AllUsers"
  ${EndIf}
  !insertmacro UseScope
  ${If} $INSTDIR == ""
    ReadRegStr $INSTDIR SHCTX "${UNINSTALL}" InstallLocation
  ${EndIf}
  ${If} $INSTDIR == ""
    ${If} $Scope == "/AllUsers"
      StrCpy $INSTDIR "$PROGRAMFILES64\cpdgui"
    ${Else}
      StrCpy $INSTDIR "$LOCALAPPDATA\Programs\cpdgui"
    ${EndIf}
  ${EndIf}
FunctionEnd

Section
  ; The earlier version's uninstaller knows its files, which must not mix with these.
  ReadRegStr $1 SHCTX "${UNINSTALL}" InstallLocation
  ${If} $1 != ""
  ${AndIf} ${FileExists} "$1\uninstall.exe"
    Push $INSTDIR
    StrCpy $INSTDIR $1
    !insertmacro RequireClosed cpdgui-window.exe
    !insertmacro RequireClosed cpdgui.exe
    DetailPrint "Removing the earlier version"
    ExecWait '"$INSTDIR\uninstall.exe" /S _?=$INSTDIR' $0
    ${If} $0 != 0
      !insertmacro Refuse 2 "The earlier version in $INSTDIR could not be removed. Uninstall it first."
    ${EndIf}
    Delete "$INSTDIR\uninstall.exe"
    RMDir "$INSTDIR"
    Pop $INSTDIR
  ${EndIf}
  !insertmacro RequireClosed cpdgui-window.exe
  !insertmacro RequireClosed cpdgui.exe

  SetOutPath "$INSTDIR"
  File /r "${BUNDLE}\*"
  WriteUninstaller "$INSTDIR\uninstall.exe"
  CreateShortcut "$SMPROGRAMS\cpdgui.lnk" "${WINDOW}"

  !insertmacro FileType cpdgui.recording "Recording"
  !insertmacro FileType cpdgui.project "cpdgui project"
  !insertmacro ForEachEnding Offer
  WriteRegStr SHCTX "${CLASSES}\.cpdproj" "" "cpdgui.project"
  WriteRegStr SHCTX "${APP_PATH}" "" "${WINDOW}"

  WriteRegStr SHCTX "${UNINSTALL}" DisplayName "cpdgui"
  WriteRegStr SHCTX "${UNINSTALL}" DisplayVersion "${VERSION}"
  WriteRegStr SHCTX "${UNINSTALL}" DisplayIcon "${WINDOW},0"
  WriteRegStr SHCTX "${UNINSTALL}" InstallLocation "$INSTDIR"
  WriteRegStr SHCTX "${UNINSTALL}" UninstallString '"$INSTDIR\uninstall.exe"'
  WriteRegStr SHCTX "${UNINSTALL}" QuietUninstallString '"$INSTDIR\uninstall.exe" /S'
  WriteRegDWORD SHCTX "${UNINSTALL}" EstimatedSize ${KILOBYTES}
  WriteRegDWORD SHCTX "${UNINSTALL}" NoModify 1
  WriteRegDWORD SHCTX "${UNINSTALL}" NoRepair 1
  !insertmacro TellExplorer
SectionEnd

Function un.onInit
  SetRegView 64
  ReadRegStr $0 HKLM "${UNINSTALL}" InstallLocation
  ${If} $0 == $INSTDIR
    StrCpy $Scope "/AllUsers"
  ${EndIf}
  !insertmacro UseScope
FunctionEnd

Section Uninstall
  !insertmacro RequireClosed cpdgui-window.exe
  !insertmacro RequireClosed cpdgui.exe
  !insertmacro RemoveFiles
  Delete "$INSTDIR\uninstall.exe"
  RMDir "$INSTDIR"
  Delete "$SMPROGRAMS\cpdgui.lnk"

  !insertmacro ForEachEnding Withdraw
  DeleteRegKey SHCTX "${CLASSES}\cpdgui.recording"
  DeleteRegKey SHCTX "${CLASSES}\cpdgui.project"
  DeleteRegKey SHCTX "${CLASSES}\.cpdproj"
  DeleteRegKey SHCTX "${APP_PATH}"
  DeleteRegKey SHCTX "${UNINSTALL}"
  !insertmacro TellExplorer
SectionEnd
