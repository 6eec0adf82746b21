; Finding, deleting and moving installed files. Only what a manifest lists is ever deleted.

; Sets $Held to the file if another program has it open.
!macro NoteIfHeld file
  Push "${file}"
  Pop $R8
  System::Call 'kernel32::CreateFileW(w R8, i 0x40000000, i 0, p 0, i 3, i 0, p 0) p .R9 ?e'
  Pop $R7
  ${If} $R9 <> -1
    System::Call 'kernel32::CloseHandle(p R9)'
  ${ElseIf} $R7 = 32 ; ERROR_SHARING_VIOLATION
    StrCpy $Held $R8
  ${EndIf}
!macroend

; Loops over the manifest in folder $R0, with each entry in $R2.
!macro ForEachEntry
  FileOpen $R1 "$R0\${MANIFEST}" r
  ${Do}
    ClearErrors
    FileReadUTF16LE $R1 $R2
    ${IfThen} ${Errors} ${|} ${Break} ${|}
    StrCpy $R2 $R2 -2
!macroend
!macro NextEntry
  ${Loop}
  FileClose $R1
!macroend

; NSIS wants the uninstaller's functions declared again, under another prefix.
!macro SharedFunctions un
  ; Sets $Held if a program or library of the runtime $R0 is in use.
  Function ${un}FindHeld
    !insertmacro ForEachEntry
      StrCpy $R3 $R2 "" -4
      ${If} $R3 == ".exe"
      ${OrIf} $R3 == ".dll"
        !insertmacro NoteIfHeld "$R0\$R2"
      ${EndIf}
    !insertmacro NextEntry
  FunctionEnd

  ; Deletes our files from the runtime $R0, and the folders that this empties. Sets $Held if one would not go.
  Function ${un}Purge
    StrCpy $Held ""
    ${IfNotThen} ${FileExists} "$R0\${MANIFEST}" ${|} Return ${|}
    !insertmacro ForEachEntry
      StrCpy $R3 $R2 "" -1
      ${If} $R3 == "\"
        Delete "$R0\$R2__pycache__\*.pyc"
        RMDir "$R0\$R2__pycache__"
        RMDir "$R0\$R2"
      ${Else}
        Delete "$R0\$R2"
        ${IfThen} ${Errors} ${|} StrCpy $Held "$R0\$R2" ${|}
      ${EndIf}
    !insertmacro NextEntry
    ${If} $Held == "" ; otherwise the next attempt needs the list
      Delete "$R0\${MANIFEST}"
      RMDir $R0
    ${EndIf}
  FunctionEnd
!macroend

!macro OnRuntime function folder
  StrCpy $R0 "${folder}"
  Call ${function}
!macroend

; Moves what is in folder $R0 to the same places in folder $R1. It replaces nothing.
Function Merge
  Push $R2
  Push $R3
  FindFirst $R2 $R3 "$R0\*"
  ${DoWhile} $R3 != ""
    ${If} $R3 != "."
    ${AndIf} $R3 != ".."
      ClearErrors
      Rename "$R0\$R3" "$R1\$R3"
      ${If} ${Errors}
      ${AndIf} ${FileExists} "$R0\$R3\*.*"
        Push $R0
        Push $R1
        StrCpy $R0 "$R0\$R3"
        StrCpy $R1 "$R1\$R3"
        Call Merge
        Pop $R1
        Pop $R0
      ${EndIf}
    ${EndIf}
    FindNext $R2 $R3
  ${Loop}
  FindClose $R2
  RMDir $R0
  Pop $R3
  Pop $R2
FunctionEnd
