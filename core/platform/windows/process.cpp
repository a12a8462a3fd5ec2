#include "core/platform/process.h"

#include <cstdlib>
#include "core/base/error.h"
#include "core/platform/system_calls.h"
#include "core/platform/windows/win32.h"

namespace sourcescope {

namespace {

// A program gets one line, and splits it itself. Backslashes count double only before a quotation mark.
std::wstring asOneWord(std::wstring_view argument) {
  std::wstring word = L"\"";
  std::size_t backslashes = 0;
  for (const wchar_t letter : argument) {
    if (letter == L'"') word.append(backslashes + 1, L'\\');
    backslashes = letter == L'\\' ? backslashes + 1 : 0;
    word += letter;
  }
  return word.append(backslashes, L'\\') + L'"';
}

}  // namespace

// The manifest asks for UTF-8, so that `argv` and the names that other libraries open are in it too.
void prepareProcess() {
  if (GetACP() != CP_UTF8)
    throw InputError("This Windows cannot give file names in UTF-8. Use Windows 10, version 1903, or later.");
  // The C++ library of MinGW's GCC 12.2 takes a name's bytes for Latin-1.
  if (std::filesystem::path("\xC3\xA9").native() != L"\xE9")
    throw InputError("This build cannot read file names in UTF-8. Build it with a newer compiler.");
  // The console outlives the program.
  static const UINT before = GetConsoleOutputCP();
  if (SetConsoleOutputCP(CP_UTF8)) std::atexit([] { SetConsoleOutputCP(before); });
}

bool errorsGoToTerminal() {
  DWORD mode = 0;
  return GetConsoleMode(GetStdHandle(STD_ERROR_HANDLE), &mode);
}

std::optional<int> runCompanion(const std::string& name, std::vector<std::string> arguments) {
  const std::filesystem::path own = system_calls::programFile();
  if (own.empty()) return std::nullopt;
  const std::filesystem::path program = own.parent_path() / win32::wide(name + ".exe");
  std::wstring line = asOneWord(program.native());
  for (const std::string& argument : arguments) line += L' ' + asOneWord(win32::wide(argument));
  STARTUPINFOW start{sizeof start};
  start.dwFlags = STARTF_USESTDHANDLES;
  start.hStdInput = GetStdHandle(STD_INPUT_HANDLE);
  start.hStdOutput = GetStdHandle(STD_OUTPUT_HANDLE);
  start.hStdError = GetStdHandle(STD_ERROR_HANDLE);
  PROCESS_INFORMATION child{};
  if (!CreateProcessW(program.c_str(), line.data(), nullptr, nullptr, TRUE, 0, nullptr, nullptr, &start,
                      &child))
    return std::nullopt;
  DWORD status = 0;
  const bool ended = WaitForSingleObject(child.hProcess, INFINITE) == WAIT_OBJECT_0 &&
                     GetExitCodeProcess(child.hProcess, &status);
  CloseHandle(child.hThread);
  CloseHandle(child.hProcess);
  // A crash ends a process with one of the system's own codes.
  constexpr DWORD kFirstFault = 0x8000'0000;
  if (!ended || status >= kFirstFault) return std::nullopt;
  return static_cast<int>(status);
}

std::optional<std::string> environmentVariable(const char* name) {
  const wchar_t* value = _wgetenv(win32::wide(name).c_str());
  if (value == nullptr) return std::nullopt;
  return win32::utf8(value);
}

// Windows removes a variable whose value is empty.
void setEnvironmentVariable(const char* name, const std::optional<std::string>& value) {
  _wputenv_s(win32::wide(name).c_str(), win32::wide(value.value_or("")).c_str());
}

std::filesystem::path system_calls::programFile() {
  constexpr DWORD kLongestName = 32'768;
  std::wstring name(kLongestName, L'\0');
  name.resize(GetModuleFileNameW(nullptr, name.data(), kLongestName));
  return name;
}

std::vector<std::string> system_calls::dataFolders() {
  std::vector<std::string> folders;
  for (const char* name : {"LOCALAPPDATA", "ProgramData"}) {
    if (const auto folder = environmentVariable(name)) folders.push_back(*folder);
  }
  return folders;
}

}  // namespace sourcescope
