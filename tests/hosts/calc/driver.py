"""Works a running LibreOffice as a user would. Runs in its Python: a request a line in, a reply a line out."""

import json
import sys
import time
import traceback

import uno
from com.sun.star.beans import PropertyValue
from com.sun.star.connection import NoConnectException
from com.sun.star.document.MacroExecMode import USE_CONFIG
from com.sun.star.lang import DisposedException


def properties(**values):
    return tuple(PropertyValue(Name=name, Value=value) for name, value in values.items())


class Driver:
    def __init__(self, pipe):
        local = uno.getComponentContext()
        resolver = local.ServiceManager.createInstance("com.sun.star.bridge.UnoUrlResolver")
        for _ in range(600):
            try:
                self.services = resolver.resolve(f"uno:pipe,name={pipe};urp;StarOffice.ServiceManager")
                break
            except NoConnectException:
                time.sleep(0.1)
        self.desktop = self.services.createInstance("com.sun.star.frame.Desktop")
        self.toolkit = self.services.createInstance("com.sun.star.awt.Toolkit")
        self.book = None

    def settle(self):
        """A user is slower than Calc, which fits results once it is idle."""
        self.toolkit.processEventsToIdle()

    def open(self, url):
        if self.book:
            self.book.close(True)
        # As File > Open does it: under the default macro security.
        options = properties(MacroExecutionMode=USE_CONFIG)
        self.book = self.desktop.loadComponentFromURL(url, "_blank", 0, options)

    def open_beside(self, url):
        self.other = self.desktop.loadComponentFromURL(url, "_blank", 0, ())

    def close_others(self):
        self.other.close(True)

    def save(self, url):
        self.book.storeToURL(url, properties(FilterName="Calc MS Excel 2007 XML"))

    def recalculate(self):
        self.book.calculateAll()

    def area(self, address):
        if self.book.NamedRanges.hasByName(address):
            return self.book.NamedRanges.getByName(address).ReferredCells
        sheet, _, cells = address.rpartition("!")
        sheets = self.book.Sheets
        return (sheets.getByName(sheet) if sheet else sheets.getByIndex(0)).getCellRangeByName(cells)

    def put(self, address, rows):
        self.area(address).setDataArray(tuple(map(tuple, rows)))

    def type(self, address, formula):
        self.area(address).setPropertyValue("FormulaLocal", formula)

    def type_array(self, address, formula):
        """As Ctrl+Shift+Enter does: the names are resolved as those that a user types are."""
        area = self.area(address)
        corner = area.getCellByPosition(0, 0)
        corner.FormulaLocal = formula
        area.setArrayFormula(corner.Formula)

    def run(self, command, address="A1", **arguments):
        """A command of the menus, with these cells selected."""
        self.book.CurrentController.select(self.area(address))
        dispatcher = self.services.createInstance("com.sun.star.frame.DispatchHelper")
        dispatcher.executeDispatch(self.book.CurrentController.Frame, command, "", 0, properties(**arguments))

    def enter(self, address, text):
        """Typed, and ended with a plain Enter."""
        self.run(".uno:EnterString", address, StringName=text)

    def extent(self, address):
        """The cells of the array that holds this one."""
        cursor = self.area(address).Spreadsheet.createCursorByRange(self.area(address))
        cursor.collapseToCurrentArray()
        return cursor.AbsoluteName.rpartition(".")[2].replace("$", "")

    def shown(self, address):
        return self.area(address).getCellByPosition(0, 0).String

    def code_names(self):
        return [each.CodeName for each in (self.book, *self.book.Sheets)]

    def state(self):
        undo = self.book.UndoManager
        return {
            "undo": undo.getAllUndoActionTitles(),
            "redo": undo.getAllRedoActionTitles(),
            "is_modified": self.book.isModified(),
            "warns": self.book.CurrentController.hasInfobar("xlinv"),
        }

    def read(self, address):
        """The cells' values, with `{"error": "#N/A"}` for an error."""
        area = self.area(address)

        def value(row, column, data):
            return {"error": area.getCellByPosition(column, row).String} if data is None else data

        return [[value(r, c, data) for c, data in enumerate(row)] for r, row in enumerate(area.getDataArray())]

    def wizard(self, name):
        """A function's description, and each argument's name and description."""
        descriptions = self.services.createInstance("com.sun.star.sheet.FunctionDescriptions")
        found = {each.Name: each.Value for each in descriptions.getByName(name)}
        return [found["Description"], [[argument.Name, argument.Description] for argument in found["Arguments"]]]

    def quit(self):
        try:
            if self.book:
                self.book.close(True)
            self.desktop.terminate()
        except DisposedException:
            pass  # it was quicker to go than to answer


if __name__ == "__main__":
    driver = Driver(sys.argv[1])
    for line in sys.stdin:
        method, *arguments = json.loads(line)
        try:
            reply = {"value": getattr(driver, method)(*arguments)}
            if method != "quit":
                driver.settle()
        except Exception:  # noqa: BLE001, so that one failing test leaves the driver for the next
            reply = {"failure": traceback.format_exc()}
        print(json.dumps(reply), flush=True)
